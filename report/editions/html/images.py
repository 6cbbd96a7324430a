"""Pictures inside the page. Each is an `img`, in which no script runs and nothing is fetched."""

import base64
import re
import zlib
from typing import NamedTuple

from report.base import files
from report.base.frames import FrameSet
from report.editions import metadata
from report.editions.html import svg
from report.editions.html.markup import tag
from report.editions.pandoc import tree
from report.editions.pandoc.document import Document
from report.editions.pandoc.pictures import Picture, in_parallel
from report.editions.pandoc.tree import Node

# Past this many bytes, as with a plot of a million points, pixels are lighter and quicker.
_LARGEST_DRAWING = 1_500_000
# A picture's 11 pt type should look as large as the page's.
_POINTS_AN_EM = 11
# In points. A drawing this small stands in a line of text, and takes its colour.
_LARGEST_SIGN = 20
# In points: the usual text width, and the widest picture whose 8 pt labels a phone can show.
_TEXT_WIDTH, _WIDEST_ON_A_PHONE = 454, 260
# The SVG that Cairo writes is at most this many times the size of ours.
_MOST_MINIFYING = 8


class _Embedded(NamedTuple):
    """A picture's data URL, and its size in points."""

    address: str
    width: float
    height: float


class Images:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._embedded = in_parallel(self._cached, document.pictures)

    def shown(self, image: Node) -> str:
        picture, data = self._document.picture(image), image.data
        address, width, height = self._embedded[picture.slot]
        natural = f"{width / _POINTS_AN_EM:.2f}em"
        size = f"calc({data['share']} * var(--hundredth))" if data.get("share") else natural
        style = f"width: {size}; aspect-ratio: {width:.1f} / {height:.1f}"
        kind = "picture"
        if "formula" in data or ("depth" in data and max(width, height) < _LARGEST_SIGN):
            kind = "type"
            style += f"; vertical-align: {-float(data['depth']) / _POINTS_AN_EM:.2f}em"
        alternative = tree.line(image.children) or "A picture with no caption"
        shown = tag(
            "img",
            {
                "class": " ".join([kind, *image.classes]),
                "alt": alternative,
                "data-picture": str(data["picture"]),
                "style": style,
                "src": address,
            },
        )
        printed = float(data["share"]) * _TEXT_WIDTH / 100 if data.get("share") else width
        # A study's labels are 8 pt at the figure's own width, however it is scaled in print.
        legible = min(width if picture.study else printed, _TEXT_WIDTH)
        if kind == "picture" and legible > _WIDEST_ON_A_PHONE:
            shown = f'<span class="wide" style="--points: {legible:.0f}">{shown}</span>'
        frames = picture.frame_set
        return self._with_slider(shown, picture.name, frames) if frames and frames.pdfs else shown

    def _with_slider(self, shown: str, name: str, frames: FrameSet) -> str:
        others = [
            Picture("pdf", pdf, files.digest(pdf), name=name, slot=f"{name} {number}")
            for number, pdf in enumerate(frames.pdfs)
            if number != frames.chosen
        ]
        addresses = list(in_parallel(self._packed, others).values())
        addresses.insert(frames.chosen, "")
        steps = "".join(
            tag("data", {"value": address, "title": step}, "")
            for address, step in zip(addresses, frames.steps, strict=True)
        )
        slider = {"type": "range", "min": "0", "max": str(len(others))}
        slider |= {"value": str(frames.chosen), "autocomplete": "off", "aria-label": frames.label}
        return (
            f'<span class="frames">{shown}<span class="slider" hidden>'
            f"{tag('span', text=frames.label)}{tag('input', slider)}"
            f"{tag('output', text=frames.steps[frames.chosen])}"
            '<button type="button">As in the caption</button></span>'
            f"<template>{steps}</template></span>"
        )

    def _cached(self, picture: Picture) -> _Embedded:
        return self._document.converter.cached("drawing", picture, _Embedded, self._converted)

    def _packed(self, frame: Picture) -> str:
        """A slider frame's data URL, deflated to about a fifth. `page.js` unpacks it."""

        def pack(each: Picture) -> str:
            return base64.b64encode(
                zlib.compress(self._converted(each).address.encode(), 9)
            ).decode()

        return self._document.converter.cached("frame", frame, str, pack)

    def _converted(self, picture: Picture) -> _Embedded:
        converter = self._document.converter
        # A drawing of TeX's has no name, and is one page of a PDF that holds the whole document.
        light = not picture.name or len(picture.content) <= _LARGEST_DRAWING
        if picture.kind == "pdf" and picture.untransformed and light:
            drawing = converter.poppler(picture, "pdftocairo", "-svg").decode()
            drawing = re.sub(r'(?<=data:image/jpeg;base64,)[^"]*', _without_metadata, drawing)
            if len(drawing) <= _MOST_MINIFYING * _LARGEST_DRAWING:
                drawing = svg.minified(drawing)
            if len(drawing) <= _LARGEST_DRAWING:
                quoted = re.sub(r"[%#<>&\n]", lambda at: f"%{ord(at[0]):02X}", drawing)
                return _Embedded(f"data:image/svg+xml,{quoted}", *svg.size(drawing))
        kind, pixels, width, height = converter.raster(picture)
        address = f"data:image/{kind};base64,{base64.b64encode(pixels).decode()}"
        return _Embedded(address, 72 * width, 72 * height)


def _without_metadata(photograph: re.Match[str]) -> str:
    """Strip a base 64 JPEG's metadata, such as author and place, which Cairo copies."""
    return base64.b64encode(metadata.stripped(base64.b64decode(photograph[0]))).decode()
