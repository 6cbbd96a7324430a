"""Users' files in, one long table of counts out. Nothing here prints.

reading   what must be known to read a file, and its stored form
load      bytes to sheets of cells
propose   a file and some hints to a reading; the only code that guesses
apply     a reading and a sheet to the long table, and that to running totals
dataset   the views of it: a place's `Series`, its reporting `Triangle`, its people
"""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from pandas import DataFrame

from report.errors import UserError
from report.hints import Hints
from report.sources.dataset import Dataset, Source
from report.sources.faults import Fault, find_faults
from report.sources.load.files import read_bytes
from report.sources.reading import beside
from report.sources.series import SOURCES, Population, Series
from report.sources.triangle import Triangle
from report.sources.words import key

__all__ = [
    "SOURCES",
    "Dataset",
    "Fault",
    "Hints",
    "Population",
    "Series",
    "Triangle",
    "find_faults",
    "key",
    "read",
]

Data = Sequence[Path] | DataFrame
# Studies ask for the same few files again and again. Content is the key, so none goes stale.
_cached = lru_cache(maxsize=4)(Dataset)


def read(data: Data, hints: Hints | None = None, *, afresh: bool = False) -> Dataset:
    """Read and merge the files. Each has its stored reading, unless it is read `afresh`."""
    hints, framed, sources = hints or Hints(), isinstance(data, DataFrame), []
    for path in [Path("DataFrame")] if isinstance(data, DataFrame) else data:
        stored = Path(hints.reading) if hints.reading else beside(path)
        used = hints.reading or (stored.is_file() and not afresh and not framed)
        content = data if isinstance(data, DataFrame) else read_bytes(path)
        sources.append(Source(path, content, read_bytes(stored) if used else None, str(stored)))
    if not sources:
        raise UserError("data", "No data file is named. Name at least one.")
    return (Dataset if framed else _cached)(tuple(sources), hints)
