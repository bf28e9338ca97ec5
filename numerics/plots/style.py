"""What all figures share: colours, new axes, labels, and the bytes of their files."""

from io import BytesIO
from typing import Literal, TypeAlias

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import NullLocator
from numpy.random import Generator
from sympy import Symbol

from derive.model.system import System
from derive.printing.notation import Notation

Seed: TypeAlias = int | Generator | None

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
VERMILION, BLUE, GREY, ORANGE, GREEN, PURPLE = (
    "#D55E00", "#0072B2", "#555555", "#E69F00", "#009E73", "#CC79A7",
)  # fmt: skip
MARKS = tuple(zip((VERMILION, BLUE, GREY, ORANGE, GREEN, PURPLE), "ovsD^P", strict=True))
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None, "Creator": None}}


def axes(
    ax: Axes | None,
    size: tuple[float, float] = (6.4, 4.2),
    layout: Literal["constrained", "compressed"] = "constrained",
) -> Axes:
    """`ax`, or the axes of a new figure that pyplot does not hold on to."""
    return ax or Figure(figsize=size, layout=layout).add_subplot()


def symbol_label(system: System, x: Symbol) -> str:
    """A symbol as the problem typesets it, or its bare name if matplotlib cannot."""
    label = f"${Notation(system, macros=False).tex(x)}$"
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        return str(x.name).replace("$", r"\$")
    return label


def mark_decades(axis: Axis) -> None:
    """Label a logarithmic axis in plain text, and only at powers of 10, which draws far faster."""
    axis.set_major_formatter(
        lambda x, _: "10" + str(int(f"{x:e}".partition("e")[2])).translate(_SUPERSCRIPTS)
    )
    axis.set_minor_locator(NullLocator())


def render(ax: Axes, kind: str) -> bytes:
    """The whole figure of `ax` as pdf, svg or png. The first call fixes its layout."""
    figure, stream = ax.get_figure(), BytesIO()
    assert isinstance(figure, Figure)
    if engine := figure.get_layout_engine():
        # Left in place, it would lay out and draw the figure once more for each file.
        engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(stream, format=kind, dpi=160, metadata=_UNDATED.get(kind))
    return stream.getvalue()
