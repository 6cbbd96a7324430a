"""A sheet of cells, whatever file it came from."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from report.errors import UserError
from report.sources import limits
from report.sources.load.codes import as_categorical, as_text
from report.sources.thresholds import GLANCE

Row = list[str]
TOP_ROWS = limits.ROWS_ABOVE_TABLE + GLANCE


@dataclass(eq=False)
class Sheet:
    """A grid of cells. `name` joins the file's and the sheet's, and `form` is the kind of file.

    `top` holds the first rows as text. `body(line)` gives the rows from that line on, indexed by
    line. In text, `widths()` gives the number of cells on each line, and `unended` holds the cells
    of a last line with no newline. `epoch` is the year from which a workbook numbers its days.
    """

    where: str
    name: str
    form: str
    top: list[Row]
    body: Callable[[int], pd.DataFrame]
    widths: Callable[[], list[int]] | None = None
    unended: Row = field(default_factory=list)
    epoch: int = 1900
    cache: dict[object, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def of_records(cls, where: str, name: str, form: str, frame: pd.DataFrame) -> "Sheet":
        """A sheet from a table with its own headings and types: JSON, Parquet or a DataFrame."""
        rows = [tuple(frame.columns), *frame.head(TOP_ROWS).itertuples(index=False)]
        cells = (
            x.to_numpy(float, na_value=np.nan) if x.dtype.kind in "iuf" else as_categorical(x)
            for _, x in frame.items()
        )
        body = pd.DataFrame(dict(enumerate(cells)), index=range(2, len(frame) + 2), copy=False)
        top = [list(map(as_text, row)) for row in rows]
        return cls(where, name, form, top, lambda line: body.loc[line:])

    def at(self, line: int) -> str:
        return f"{self.where}:{line}" if self.widths else f"{self.where}, record {line - 1}"

    def error(self, message: str, advice: str = "", line: int = 0, code: str = "") -> UserError:
        return UserError(self.at(line) if line else self.where, message, "", advice, code)
