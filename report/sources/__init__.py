"""The data reader: users' files in, one long table of counts out. Nothing here prints.

reading   a `Reading`: all that must be known to read one file, which can be stored as TOML
load      turns bytes into sheets of cells
propose   guesses a reading from a file and the user's hints; no other code guesses
apply     turns a sheet into the long table, which has a row for each count, and that into totals
dataset   gives views of the long table: a place's `Series`, reporting `Triangle` or line list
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
# Studies read the same files often. The key is their content, so no entry goes stale.
_cached = lru_cache(maxsize=4)(Dataset)


def read(data: Data, hints: Hints | None = None, *, afresh: bool = False) -> Dataset:
    """Read and merge the files, each by its stored reading if it has one, unless `afresh`."""
    hints, is_frame, sources = hints or Hints(), isinstance(data, DataFrame), []
    for path in [Path("DataFrame")] if isinstance(data, DataFrame) else data:
        stored = Path(hints.reading) if hints.reading else beside(path)
        used = hints.reading or (stored.is_file() and not afresh and not is_frame)
        content = data if isinstance(data, DataFrame) else read_bytes(path)
        sources.append(Source(path, content, read_bytes(stored) if used else None, str(stored)))
    if not sources:
        raise UserError("data", "No data file is named. Name at least one.")
    return (Dataset if is_frame else _cached)(tuple(sources), hints)
