"""Figures as SVG that can share a page."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from xml.etree import ElementTree

import matplotlib.style
from matplotlib.figure import Figure

from turnback_service.report.page.canvas import STYLE

_FONTS = "Helvetica, Arial, 'Liberation Sans', sans-serif"


@contextmanager
def drawing() -> Iterator[None]:
    """Figures are made and saved inside this, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        # Matplotlib only measures the text. The browser's fonts draw it.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def svg_text(figure: Figure, *, id_prefix: str, description: str) -> str:
    saved = BytesIO()
    figure.savefig(saved, format="svg")
    root = ElementTree.fromstring(saved.getvalue())
    for element in root.iter():
        element.tag = _local(element.tag)
        element.attrib = {
            _local(name): _attribute(_local(name), value, id_prefix)
            for name, value in element.attrib.items()
        }
    # The metadata holds the date, and the style sheet would apply to the whole page.
    for parent in (root, *root.findall("defs")):
        parent[:] = [child for child in parent if child.tag not in ("metadata", "style")]
    root.attrib |= {
        "xmlns": "http://www.w3.org/2000/svg",
        "role": "img",
        "aria-label": description,
        "font-family": _FONTS,
        "stroke-linejoin": "round",
    }
    return ElementTree.tostring(root, encoding="unicode")


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attribute(name: str, value: str, id_prefix: str) -> str:
    if name == "id":
        return f"{id_prefix}-{value}"
    if name == "style":
        return re.sub(r"font-family:[^;]*;? ?", "", value)
    return re.sub(r"^(url\()?#", rf"\g<0>{id_prefix}-", value)
