"""Turning a study's `Results` into plain data."""

import pickle
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import msgspec

from report.base import files
from report.engine.records import Parts, Product
from report.engine.worker.plain import plain
from report.engine.worker.unpacking import unpacked
from report.errors import UserError
from report.study import Results


def package(
    results: Results, where: str, study: str = "", *, draw: bool = True
) -> tuple[Parts, str]:
    """Draw and encode the results. Returns them with a digest of the values and `shared`."""
    if not isinstance(results, Results):
        raise UserError(
            where, f"`run` returned {type(results).__name__}. Return `Results(values={{...}})`."
        )
    for part in ("figures", "tables", "shared"):
        if not isinstance(getattr(results, part), Mapping):
            raise UserError(where, f"`{part}` must be a dict, such as {{'name': ...}}.")
    given = results.warnings
    warnings = [given] if isinstance(given, str) else list(map(str, given))
    results = unpacked(replace(results, warnings=warnings), study)
    for name in (*results.figures, *results.tables):
        if not is_label(str(name)):
            raise UserError(
                where, f"'{name}' is also a file name and a label. Use letters, digits, _ . and -."
            )
    try:
        values = msgspec.convert(plain(results.values), dict[str, Any])
        tables = msgspec.convert(plain(results.tables), dict[str, list[dict[str, Any]]])
        encoded = msgspec.msgpack.encode(values)
        msgspec.msgpack.encode(tables)
    except (
        TypeError,
        OverflowError,
        UnicodeError,
        RecursionError,
        msgspec.ValidationError,
    ) as error:
        raise UserError(
            where,
            f"These results cannot be stored ({error}). `values` is a dict of numbers, text, "
            "dates, lists and dicts, and each table is a list of dicts.",
        ) from None
    try:
        shared = pickle.dumps(dict(results.shared)) if results.shared else b""
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise UserError(where, f"What is `shared` must be able to be pickled ({error}).") from None
    warnings = list(results.warnings)
    product, recipe = Product(values, {}, tables, warnings), b""
    if results.figures and draw:
        # Imported late, since it brings matplotlib.
        from report.engine.worker import drawing

        pdfs, frame_sets, recipe = drawing.draw(results.figures, where)
        product = Product(values, pdfs, tables, warnings, frame_sets)
    return Parts(msgspec.msgpack.encode(product), shared, recipe), files.digest(encoded, shared)


def is_label(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z0-9][\w.+-]*", name, re.ASCII))
