"""LaTeX as MathML, which browsers typeset without a script or a download."""

import re
from functools import lru_cache
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

# A user's LaTeX could set any attribute, such as a link or a style. Only layout gets through.
_LAYOUT = {
    *("stretchy", "fence", "form", "minsize", "maxsize", "accent", "width", "columnalign"),
    *("displaystyle", "scriptlevel", "rowspacing", "linethickness", "mathvariant"),
}


@lru_cache(maxsize=4096)
def mathml(tex: str, display: bool = True) -> str:
    try:
        tree = convert_to_element(_for_the_converter(tex))
    except Exception:  # The converter has an exception class for each fault, and no common base.
        return f"<code>{escape(tex)}</code>"
    style = ' displaystyle="true"' * display
    return f"<math{style}>{''.join(map(_written, tree))}</math>"


def sentence(text: str) -> str:
    """Text with `$math$` in it."""
    parts = re.split(r"\$([^$]*)\$", text)
    return "".join(mathml(x, display=False) if i % 2 else escape(x) for i, x in enumerate(parts))


def equations(rows: list[str]) -> str:
    """The rows of an `align`, in a box that scrolls if the screen is narrow."""
    cells = (row.partition("&")[::2] for row in rows)
    grid = "".join(
        f"<span>{mathml(a) if a else ''}</span><span>{mathml('{}' + b)}</span>" for a, b in cells
    )
    return f'<span class="math"><span>{grid}</span></span>'


def _for_the_converter(tex: str) -> str:
    tex = tex.replace(r"\begin{pmatrix}", r"\left(\begin{matrix}").replace("[3ex]", "")
    return tex.replace(r"\end{pmatrix}", r"\end{matrix}\right)")


def _written(node: Element) -> str:
    attributes = {name: value for name, value in node.attrib.items() if name in _LAYOUT}
    text = unescape(node.text or "")
    if (
        node.tag == "mo"
        and text in "()[]|~^"
        and "form" not in attributes
        and "minsize" not in attributes
    ):
        attributes["stretchy"] = "false"
    written = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
    return f"<{node.tag}{written}>{escape(text)}{''.join(map(_written, node))}</{node.tag}>"
