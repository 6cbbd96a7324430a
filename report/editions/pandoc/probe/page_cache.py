"""Reading only those pages of a PDF that the last build's did not have. An edit changes few.

A page is known by a digest of every object that it uses, fonts and pictures included. PDFium does
not give those, and pypdf would take longer than it saves, so they are found by the PDF's index.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import pypdfium2

from report.base import files
from report.base.cache import Cache, typesetter

T = TypeVar("T")
_INDEX = re.compile(rb"xref\n0 \d+\n((?:\d{10} \d{5} [fn] \n)+)trailer(?s:.*)/Root (\d+) 0 R")
_REFERENCE = re.compile(rb"\b(\d+) 0 R")


class Pages:
    def __init__(self, pdf: bytes, cache: Cache) -> None:
        self.pdf, self._cache = pdf, cache
        with pypdfium2.PdfDocument(pdf) as document:
            self.count = len(document)

    def read(self, how: Callable[[Any], T], numbers: Iterable[int], kind: type[T]) -> dict[int, T]:
        """What `how` gives for each of these pages."""
        name, keys = f"pages by {how.__name__}", {number: self._keys[number] for number in numbers}
        kept = self._cache.get(name, dict[str, kind]) or {}  # type: ignore[valid-type]
        with pypdfium2.PdfDocument(self.pdf) as document:
            found = {n: kept[key] if key in kept else how(document[n]) for n, key in keys.items()}
        self._cache.put(name, {key: found[number] for number, key in keys.items()})
        return found

    @cached_property
    def _keys(self) -> list[str]:
        """If the index is compressed, as XeTeX's is, a page is known only in the very same PDF."""
        if len(found := _digests(self.pdf)) != self.count:
            whole = files.digest(self.pdf)
            found = [f"{whole} {number}" for number in range(self.count)]
        return [files.digest(typesetter(), each) for each in found]


def _digests(pdf: bytes) -> list[str]:
    """Of each page, in order. They do not depend on the numbers that the PDF gives its objects."""
    end = int(pdf.rpartition(b"startxref")[2].split()[0])
    if not (index := _INDEX.match(pdf, end)):
        return []
    starts = {int(line[:10]): n for n, line in enumerate(index[1].splitlines()) if b"n" in line}
    objects = {starts[a]: _object(pdf[a:b]) for a, b in pairwise(sorted([*starts, end]))}
    return [_digest(page, objects) for page in _pages(int(index[2]), objects)]


class _Object(NamedTuple):
    """`digest` is of all but the numbers of the objects that it `uses`."""

    dictionary: bytes = b""
    digest: str = ""
    uses: Sequence[int] = ()


def _object(content: bytes) -> _Object:
    dictionary, _, stream = content.partition(b"obj")[2].partition(b"\nstream")
    parts = _REFERENCE.split(re.sub(rb"/Parent \d+ 0 R", b"", dictionary))
    return _Object(
        dictionary, files.digest(b"R".join(parts[::2]), stream), [*map(int, parts[1::2])]
    )


def _pages(node: int, objects: Mapping[int, _Object]) -> list[int]:
    """The leaves of the tree of pages."""
    if not (below := re.search(rb"/Pages \d+ 0 R|/Kids ?\[[^]]*", objects[node].dictionary)):
        return [node]
    return [page for kid in _REFERENCE.findall(below[0]) for page in _pages(int(kid), objects)]


def _digest(page: int, objects: Mapping[int, _Object]) -> str:
    """The objects that the page leads to are numbered afresh, in the order of reaching them."""
    reached, places, parts = [page], {page: 0}, []
    for number in reached:
        _, digest, uses = objects.get(number, _Object())
        for used in uses:
            if used not in places:
                places[used] = len(reached)
                reached.append(used)
        parts.append((digest, [places[used] for used in uses]))
    return files.digest(repr(parts))
