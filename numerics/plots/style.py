"""What all figures share: colours, new axes, and their bytes."""

from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
VERMILION, BLUE, GREY, ORANGE, GREEN, PURPLE = (
    "#D55E00", "#0072B2", "#555555", "#E69F00", "#009E73", "#CC79A7",
)  # fmt: skip
MARKS = tuple(zip((VERMILION, BLUE, GREY, ORANGE, GREEN, PURPLE), "ovsD^P", strict=True))


def axes(ax: Axes | None, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    """`ax`, or the axes of a new figure that pyplot does not hold on to."""
    return ax or Figure(figsize=size, layout="constrained").add_subplot()


def render(ax: Axes, kind: str) -> bytes:
    """The whole figure of `ax` as pdf, svg or png."""
    figure, stream = ax.get_figure(), BytesIO()
    assert isinstance(figure, Figure)
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None, "Creator": None}}
    figure.savefig(stream, format=kind, dpi=160, metadata=undated.get(kind))
    return stream.getvalue()
