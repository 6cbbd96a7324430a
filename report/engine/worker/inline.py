"""A study written in a template. It runs as a script does, and its variables are its results."""

import __future__

import ast
import io
import linecache
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CodeType, ModuleType
from typing import Any

import msgspec

from report.engine.worker.plain import is_frame, plain
from report.engine.worker.product import is_label
from report.engine.worker.unpacking import has_results
from report.project.folder import Source
from report.study import Inputs, Results


def run(
    name: str, source: Source, inputs: Inputs, main: ModuleType, at_line: Callable[[int], object]
) -> Results:
    """Run the code in `main`. `at_line` is called with the line of each top-level statement."""
    scope = _prepare_scope(vars(main), inputs)
    for line, statement in _statements(source):
        at_line(line)
        exec(statement, scope)
    return _results(name, {key: value for key, value in scope.items() if key[:1] != "_"})


def repeat(source: Source, inputs: Inputs, scope: dict[str, Any], before: int) -> None:
    """Give a pool's new process the definitions that its parent had made by line `before`.

    A statement that starts a pool fails here, as does any that needs its results, and no
    `if __name__ == "__main__"` is needed.
    """
    _prepare_scope(scope, inputs)
    for line, statement in _statements(source):
        if line < before:
            with suppress(Exception):
                exec(statement, scope)


def _prepare_scope(scope: dict[str, Any], inputs: Inputs) -> dict[str, Any]:
    warnings.filterwarnings("ignore", ".* is non-interactive, and thus cannot be shown")
    # Lets `from . import _helper` work as it does in a study's file.
    warnings.filterwarnings("ignore", "__package__ != __spec__.parent")
    scope.update(inputs=inputs, __package__="studies")
    return scope


def _statements(source: Source) -> Iterator[tuple[int, CodeType]]:
    path, text = str(source.path), "\n" * (source.line - 1) + source.text()
    # Otherwise a warning would open the template to quote it, making the prose an input.
    linecache.cache[path] = len(text), None, [f"{line}\n" for line in text.split("\n")], path
    tree = ast.parse(text, path)
    flags = compile(tree, path, "exec", dont_inherit=True).co_flags
    flags &= __future__.annotations.compiler_flag
    for node in tree.body:
        yield node.lineno, compile(ast.Module([node], []), path, "exec", flags, dont_inherit=True)


def _results(name: str, variables: dict[str, Any]) -> Results:
    values, tables = {}, {}
    for key, value in variables.items():
        if isinstance(value, io.IOBase) and not value.closed:
            value.flush()
        if isinstance(value, ModuleType) or callable(value) or value is os.environ:
            continue
        if has_results(value) or (type(value) is dict and any(map(has_results, value.values()))):
            values[key] = value
            continue
        # A variable that cannot be stored is left out, whatever the error.
        with suppress(Exception):
            stored = plain(value)
            msgspec.msgpack.encode(stored)
            values[key] = stored
        if key in values and is_frame(value) and is_label(f"{name}_{key}"):
            tables[f"{name}_{key}"] = values[key]
    figures = {f"{name}_{key}": figure for key, figure in _figures(variables).items()}
    kept = {key: value for key, value in values.items() if f"{name}_{key}" not in figures}
    return Results(kept, {key: each for key, each in figures.items() if is_label(key)}, tables)


def _figures(variables: dict[str, Any]) -> dict[str, Any]:
    """The figures by variable. Axes or a seaborn grid count if no variable holds their figure."""
    if "matplotlib" not in sys.modules:
        return {}
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from report.figures import Frames

    found = {key: value for key, value in variables.items() if isinstance(value, Figure | Frames)}
    for key, value in variables.items():
        if isinstance(value, Axes) or type(value).__module__.startswith("seaborn."):
            figure = getattr(value, "figure", None)
            if isinstance(figure, Figure) and not any(figure is each for each in found.values()):
                found[key] = figure
    return found
