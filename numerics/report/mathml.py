"""LaTeX as MathML, which browsers typeset without a script or a download."""

import re
from functools import lru_cache
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from derive.printing.markup import split_math

# A user's LaTeX could set any attribute, such as a link or a style. Only layout gets through.
_LAYOUT = {
    *("stretchy", "fence", "form", "minsize", "maxsize", "accent", "width", "columnalign"),
    *("displaystyle", "scriptlevel", "rowspacing", "linethickness", "mathvariant"),
}


@lru_cache(maxsize=4096)
def mathml(tex: str, display: bool = True) -> Markup:
    """A `<math>` element; or the LaTeX as code, if it cannot be converted."""
    try:
        tree = convert_to_element(_for_the_converter(tex))
    except Exception:  # The converter has an exception class for each fault, and no common base.
        return Markup("<code>{}</code>").format(tex)
    style = ' displaystyle="true"' if display else ""
    return Markup(f"<math{style}>{''.join(map(_serialise, tree))}</math>")


def sentence(text: str) -> Markup:
    """Text with `$math$` in it, as HTML."""
    parts = split_math(text)
    return Markup().join(mathml(x, display=False) if is_math else x for x, is_math in parts)


def _for_the_converter(tex: str) -> str:
    tex = tex.replace(r"\begin{pmatrix}", r"\left(\begin{matrix}")
    tex = re.sub(r"\[\d+ex\]", "", tex)
    return tex.replace(r"\end{pmatrix}", r"\end{matrix}\right)")


def _serialise(node: Element) -> str:
    attributes = {name: value for name, value in node.attrib.items() if name in _LAYOUT}
    text = unescape(node.text or "")
    if (
        node.tag == "mo"
        and text in "()[]|~^"
        and "form" not in attributes
        and "minsize" not in attributes
    ):
        attributes["stretchy"] = "false"
    if node.tag == "mo" and text and text in "()[]":
        attributes |= {"lspace": "0", "rspace": "0"}
    if node.tag == "mi" and len(text) > 1:
        attributes["class"] = "word"  # Or a cos x would read acos x.
    written = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
    return f"<{node.tag}{written}>{escape(text)}{''.join(map(_serialise, node))}</{node.tag}>"
