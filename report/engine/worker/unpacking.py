"""Expanding objects with a `__results__` method into their values, figures and tables."""

import pkgutil
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from report.study import Results


def has_results(value: object) -> bool:
    return hasattr(type(value), "__results__")


def unpacked(results: Results, study: str) -> Results:
    """Replace each such object by its values, and add its figures, tables and warnings."""
    figures, tables, warnings = dict(results.figures), dict(results.tables), list(results.warnings)

    def value_of(value: Any, name: str) -> Any:
        if has_results(value):
            own = _results(value, name)
            figures.update({key: x for key, x in own.figures.items() if key not in figures})
            tables.update({key: x for key, x in own.tables.items() if key not in tables})
            warnings.extend(own.warnings)
            value = dict(own.values)
        if type(value) is dict:
            return {key: value_of(each, f"{name}_{key}") for key, each in value.items()}
        return value

    values = results.values
    values = value_of(dict(values), study) if isinstance(values, Mapping) else values
    for name in [name for name, each in figures.items() if has_results(each)]:
        figures[name] = _results(figures[name], name).figures[name]
    for name in [name for name, each in tables.items() if has_results(each)]:
        tables[name] = _results(tables[name], name).tables[name]
    return replace(results, values=values, figures=figures, tables=tables, warnings=warnings)


def _results(value: Any, name: str) -> Results:
    function = type(value).__results__
    found: Results = (pkgutil.resolve_name(function) if isinstance(function, str) else function)(
        value, name
    )
    return found
