"""Caches what is read from each page of a PDF, since an edit changes few pages.

A page's key is a digest of every object that it uses, fonts and pictures included. PDFium does
not give those, and pypdf would take longer than it saves, so we read the PDF's xref table.
"""

import re
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import pypdfium2

from report.base import files
from report.base.cache import Cache, typesetter

T = TypeVar("T")
_XREF = re.compile(rb"xref\n0 \d+\n((?:\d{10} \d{5} [fn] \n)+)trailer(?s:.*)/Root (\d+) 0 R")
_REFERENCE = re.compile(rb"\b(\d+) 0 R")
# The dictionary of a page's compressed content stream.
_CONTENT_STREAM = re.compile(rb"\s*<<\s*/Length \d+\s*/Filter /FlateDecode\s*>>")
_SELECTED_FONT = re.compile(rb"/F(\d+)(?= [\d.]+ Tf)")
_LISTED_FONT = re.compile(rb"/F(\d+)(?= \d+ 0 R)")


class Pages:
    def __init__(self, pdf: bytes, cache: Cache) -> None:
        self.pdf, self._cache = pdf, cache
        with pypdfium2.PdfDocument(pdf) as document:
            self.count = len(document)

    def read(self, how: Callable[[Any], T], numbers: Iterable[int], kind: type[T]) -> dict[int, T]:
        """Return `how(page)` for each page number, from the cache if the page is unchanged."""
        name, keys = f"pages by {how.__name__}", {number: self._keys[number] for number in numbers}
        kept = self._cache.get(name, dict[str, kind]) or {}  # type: ignore[valid-type]
        with pypdfium2.PdfDocument(self.pdf) as document:
            found = {n: kept[key] if key in kept else how(document[n]) for n, key in keys.items()}
        self._cache.put(name, {key: found[number] for number, key in keys.items()})
        return found

    @cached_property
    def _keys(self) -> list[str]:
        """Each page's cache key. If the xref is compressed (XeTeX), it covers the whole PDF."""
        if len(found := _digests(self.pdf)) != self.count:
            whole = files.digest(self.pdf)
            found = [f"{whole} {number}" for number in range(self.count)]
        return [files.digest(typesetter(), each) for each in found]


def _digests(pdf: bytes) -> list[str]:
    """A digest of each page. Object and font numbers are left out, as an edit changes them."""
    end = int(pdf.rpartition(b"startxref")[2].split()[0])
    if not (index := _XREF.match(pdf, end)):
        return []
    starts = {int(line[:10]): n for n, line in enumerate(index[1].splitlines()) if b"n" in line}
    objects = {starts[a]: _object(pdf[a:b]) for a, b in pairwise(sorted([*starts, end]))}
    return [_digest(page, objects) for page in _pages(int(index[2]), objects)]


class _Object(NamedTuple):
    """A PDF object. `digest` omits the numbers of the objects that it `uses`, and its `fonts`."""

    dictionary: bytes = b""
    digest: str = ""
    uses: Sequence[int] = ()
    fonts: Sequence[bytes] = ()


def _object(content: bytes) -> _Object:
    dictionary, _, stream = content.partition(b"obj")[2].partition(b"\nstream\n")
    if _CONTENT_STREAM.fullmatch(dictionary):
        # TeX copies a figure's streams as they are, even if they are damaged.
        with suppress(zlib.error):
            parts = _SELECTED_FONT.split(zlib.decompress(stream))
            return _Object(b"", files.digest(b"/F".join(parts[::2])), (), parts[1::2])
    own = re.sub(rb"/Parent \d+ 0 R", b"", dictionary)
    digest = files.digest(_REFERENCE.sub(b"R", _LISTED_FONT.sub(b"/F", own)), stream)
    return _Object(own, digest, [*map(int, _REFERENCE.findall(own))], _LISTED_FONT.findall(own))


def _pages(node: int, objects: Mapping[int, _Object]) -> list[int]:
    """The leaves of the tree of pages."""
    if not (below := re.search(rb"/Pages \d+ 0 R|/Kids ?\[[^]]*", objects[node].dictionary)):
        return [node]
    return [page for kid in _REFERENCE.findall(below[0]) for page in _pages(int(kid), objects)]


def _digest(page: int, objects: Mapping[int, _Object]) -> str:
    """A digest of a page and all that it uses, with objects and fonts renumbered in order."""
    reached, places = [objects[page]], {page: 0}
    for each in reached:
        for used in each.uses:
            if used not in places:
                places[used] = len(reached)
                reached.append(objects.get(used, _Object()))
    selected = dict.fromkeys(font for each in reached if not each.uses for font in each.fonts)
    fonts = {font: place for place, font in enumerate(selected)}
    parts = [
        (each.digest, [places[n] for n in each.uses], [fonts.get(n, n) for n in each.fonts])
        for each in reached
    ]
    return files.digest(repr(parts))
