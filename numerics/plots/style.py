"""What all figures share: colours, new axes, and their bytes."""

from io import BytesIO
from typing import TypeAlias

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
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


def axes(
    ax: Axes | None, size: tuple[float, float] = (6.4, 4.2), layout: str = "constrained"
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


def render(ax: Axes, kind: str) -> bytes:
    """The whole figure of `ax` as pdf, svg or png."""
    figure, stream = ax.get_figure(), BytesIO()
    assert isinstance(figure, Figure)
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None, "Creator": None}}
    figure.savefig(stream, format=kind, dpi=160, metadata=undated.get(kind))
    return stream.getvalue()
