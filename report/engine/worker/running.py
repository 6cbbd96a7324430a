"""Calling a study, from its file or its template, and pointing at the line where it fails."""

import importlib
import inspect
import linecache
import re
import sys
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from types import ModuleType

import msgspec

from report.engine.records import Parts, Product, Sizes, Task
from report.engine.worker import inline, installing
from report.engine.worker.host import Host
from report.engine.worker.product import package
from report.errors import Diagnostic, UserError
from report.project.folder import Source, portable
from report.project.settings import FILE
from report.study import Inputs, Results


def run(host: Host, main: ModuleType) -> tuple[Parts, str]:
    """Do the task, and return its parts and digest. Code from a template is run in `main`."""
    task, inputs = host.task, host.inputs
    name, source, root = task.key.study, task.source, task.project.root
    where = source.where(root)
    own_package(root)
    # A model's `InputError` is reported at the study's table in essay.toml, if it has one.
    has_table = source.built_in or (source.code is None and name in task.project.settings.tables)
    try:
        with inputs.blame(name) if has_table else nullcontext():
            if task.recipe:
                return _draw_again(task.recipe.read_bytes(), task.key.sizes, inputs, where), ""
            if source.code is None:
                results = _function(source, where)(inputs)
            else:
                results = inline.run(name, source, inputs, main, host.reached)
            return package(results, where, name, draw=not task.key.scenario)
    except (Exception, SystemExit) as error:
        found = _explain(error, task).diagnostic
        scenario = f"In the run of {task.key}: " * bool(task.key.scenario)
        raise UserError(*found._replace(message=scenario + found.message)) from None


def own_package(root: Path) -> None:
    """Make the project's `studies/` folder importable as the package `studies`.

    The folder stays off `sys.path`, where a file such as `model.py` would hide our own module.
    """
    path = [str(root / "studies")]
    if getattr(sys.modules.get("studies"), "__path__", None) != path:
        for name in [name for name in sys.modules if name.partition(".")[0] == "studies"]:
            del sys.modules[name]
        sys.modules["studies"] = ModuleType("studies")
        sys.modules["studies"].__path__ = path


def _draw_again(recipe: bytes, sizes: Sizes, inputs: Inputs, where: str) -> Parts:
    # Imported late, since it brings matplotlib.
    from report.engine.worker import drawing

    if sizes:
        product = Product(figures=drawing.draw_resized(recipe, sizes, inputs, where))
    else:
        product = Product(frames=drawing.draw_frames(recipe, inputs, where))
    return Parts(msgspec.msgpack.encode(product))


def _function(source: Source, where: str) -> Callable[[Inputs], Results]:
    folder = f"report.studies.{source.path.parent.name}" if source.built_in else "studies"
    function = getattr(importlib.import_module(f"{folder}.{source.path.stem}"), "run", None)
    if not callable(function) or not inspect.signature(function).parameters:
        raise UserError(
            where, "A study needs a function `run(inputs)`. Name a helper file with a leading _."
        )
    found: Callable[[Inputs], Results] = function
    return found


def _explain(error: BaseException, task: Task) -> UserError:
    """An error at the user's own line. With no such line, the bug is ours: show the traceback."""
    source, root = task.source, task.project.root
    if isinstance(error, UserError) and error.where:
        return UserError(*error.diagnostic)
    lines = [(frame.f_code.co_filename, n) for frame, n in traceback.walk_tb(error.__traceback__)]
    if "RemoteTraceback" in type(error.__cause__).__name__:
        # A pool sends the traceback of its worker as text.
        remote = re.findall(r'File "(.*)", line (\d+)', str(error.__cause__))
        lines += [(filename, int(number)) for filename, number in remote]
    if isinstance(error, SyntaxError) and error.filename:
        lines.append((error.filename, error.lineno or source.line or 1))
    for filename, number in reversed(lines):
        path = Path(filename)
        if path.is_relative_to(root / "studies") or (path == source.path and not source.built_in):
            where, line = f"{portable(path, root)}:{number}", linecache.getline(filename, number)
            return UserError(*_describe(error, root)._replace(where=where, source=line))
    if isinstance(error, UserError):
        return UserError(*error.diagnostic._replace(where=FILE))
    if task.recipe:
        # Code from a recipe has lost the name of its file.
        return UserError(
            source.where(root), f"A figure cannot be drawn again. {_describe(error, root)}"
        )
    detail = "".join(traceback.format_exception(error))
    return UserError(f"study {task.key.study}", f"It failed in a way that it should not.\n{detail}")


def _describe(error: BaseException, root: Path) -> Diagnostic:
    if isinstance(error, UserError):
        return error.diagnostic
    message = f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}"
    # pandas raises an error of its own when a package that it needs is missing.
    causes = (each for each in (error, error.__cause__) if isinstance(each, ModuleNotFoundError))
    missing = next((each.name for each in causes), None)
    if not missing or "." in missing:
        return Diagnostic("", message)
    if (root / "studies" / f"{missing}.py").is_file():
        advice = f"For a file beside this one, write `from . import {missing}`."
    else:
        advice = f"If the name is right, install it beside epiessay: {installing.command(missing)}"
    return Diagnostic("", f"{message.removesuffix('.')}.", suggestion=advice, code="missing-module")
