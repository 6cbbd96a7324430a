"""Loads JSON, JSON Lines and Parquet as tables with a row for each record."""

import io
import json
import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

import pandas as pd

from report.errors import UserError
from report.sources import limits
from report.sources.words import says

Record = dict[str, Any]
# Keys that only wrap a record's fields, as map servers and open data portals do.
WRAPPERS = re.compile(r"(?<!\S)(attributes|properties|fields|record|_source|data) ")
# Matches a surrogate pair (group 1), or a lone surrogate, which could not be printed.
SURROGATE = re.compile(r"\\u[dD](?:([89abAB]..\\u[dD][c-fC-F]..)|[89a-fA-F]..)")


def parse_json(where: str, content: bytes) -> Any:
    """Parse JSON. Several values in a row, as in JSON Lines, are returned as a list."""
    text = SURROGATE.sub(lambda found: found[0] if found[1] else r"\ufffd", content.decode())
    values, position = [], 0
    decoder, start = json.JSONDecoder(strict=False), re.compile(r"[^\s\x1e]")
    try:
        while found := start.search(text, position):
            value, position = decoder.raw_decode(text, found.start())
            values.append(value)
    except (ValueError, RecursionError) as error:
        at = f"{where}:{error.lineno}" if isinstance(error, json.JSONDecodeError) else where
        raise UserError(at, "This JSON is broken, cut off or nested too deeply.") from None
    return values[0] if len(values) == 1 else values


def is_nested(value: object) -> bool:
    return isinstance(value, dict | list)


def json_table(where: str, document: Any, path: Sequence[str]) -> pd.DataFrame:
    """The records at `path` as a table. Nested keys join, as 'cases daily'. Lists give lengths."""
    records = records_at(document, path)
    cells = len(set(chain.from_iterable(records))) * len(records)
    if cells > max(limits.SHEET_CELLS, 2 * sum(map(len, records))):
        message = f"Its records' keys differ so much that they pass {limits.SHEET_CELLS:,} cells."
        raise UserError(where, message, suggestion="Give every record the same keys.")
    frame = pd.DataFrame(records)
    if any(dict in set(map(type, x)) for _, x in frame.items() if x.dtype == object):
        frame = pd.json_normalize(records, sep=" ").rename(columns=lambda x: WRAPPERS.sub("", x))
        frame = frame.loc[:, ~frame.columns.duplicated()]
    lists = [name for name, x in frame.items() if x.dtype == object and list in set(map(type, x))]
    for name in lists:
        frame[f"{name} items"] = [len(x) if isinstance(x, list) else None for x in frame[name]]
    return frame.drop(columns=lists)


def records_at(node: Any, path: Sequence[str]) -> list[Record]:
    """The records at the end of a path of keys, such as ["{place}", "days"].

    A step in braces takes every key, into a column of that name. Lists are passed through.
    """
    if not path and (rows := _as_rows(node)):
        # The first row is the header if it is text. Otherwise a pair is a date and a value.
        headed = all(isinstance(cell, str) and not cell[:1].isdigit() for cell in rows[0][:2])
        numbers = ["date", "value"] if len(rows[0]) == 2 else range(1, len(rows[0]) + 1)
        names = list(map(str, rows[0] if headed else numbers))
        return [dict(zip(names, row, strict=False)) for row in rows[headed:]]
    if isinstance(node, list):
        flat = not path and set(map(type, node)) == {dict}
        return node if flat else [record for each in node for record in records_at(each, path)]
    if not path or not isinstance(node, dict):
        return [] if path else [node if isinstance(node, dict) else {"value": node}]
    step, *rest = path
    if step[:1] + step[-1:] == "{}":
        nested = {key: value for key, value in node.items() if is_nested(value)} or node
        return [{step[1:-1]: key} | x for key in nested for x in records_at(node[key], rest)]
    # An outer record may name the place of those within it. Its counts are only their sums.
    about = {x: y for x, y in node.items() if not is_nested(y) and says(x, "places population")}
    return [about | record for record in records_at(node.get(step, []), rest)]


def _as_rows(node: Any) -> list[Any]:
    """JSON as rows, from a list of lists, headings with data, or a list per column. Else []."""
    if isinstance(node, list):
        return node if all(type(x) is list and not any(map(is_nested, x)) for x in node) else []
    if not isinstance(node, dict):
        return []
    names = node.get("columns", node.get("fields", node.get("headers")))
    rows = node.get("data", node.get("rows", node.get("records")))
    if isinstance(names, list) and isinstance(rows, list) and _as_rows(rows):
        return [[x.get("name", x.get("id")) if isinstance(x, dict) else x for x in names], *rows]
    # pandas writes a column as a mapping from the numbers of rows.
    columns = {x: list(y.values()) if type(y) is dict and "0" in y else y for x, y in node.items()}
    columns = {name: cells for name, cells in columns.items() if isinstance(cells, list)}
    rows = [list(columns), *map(list, zip(*columns.values(), strict=False))]
    return _as_rows(rows) if len(columns) > 1 and len(rows) > 1 else []


def parquet_table(where: str, content: bytes) -> pd.DataFrame:
    try:
        import pyarrow as pa
        from pyarrow import parquet
    except ImportError:
        message = "Reading Parquet needs pyarrow. Install it with: pip install 'epiessay[parquet]'"
        raise UserError(where, message) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        sizes = (file.metadata.row_group(n).total_byte_size for n in range(file.num_row_groups))
        cells = file.metadata.num_rows * file.metadata.num_columns
        limits.check_size(where, max(8 * cells, sum(sizes)))
        unfit = pa.types.is_nested, pa.types.is_binary, pa.types.is_large_binary
        names = [x.name for x in file.schema_arrow if not any(test(x.type) for test in unfit)]
        table = file.read(names, use_threads=False)
        frame: pd.DataFrame = table.to_pandas(ignore_metadata=True, strings_to_categorical=True)
    except (pa.ArrowException, OSError, ValueError):
        raise UserError(where, "This Parquet file is damaged or cut off. Save it again.") from None
    return frame
