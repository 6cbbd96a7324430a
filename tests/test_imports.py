"""The rules of docs/architecture.md about what may import what."""

import ast
import graphlib
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# Each part, and the other parts that it may import. `report.cli` may import anything.
AUTHORS = ["report.study", "report.figures", "report.hints"]
MAY_IMPORT = {
    "report/base": [],
    "report/project": ["report.base"],
    # A study's process hands it its `Inputs`, and draws the figures that it returns.
    "report/engine": ["report.base", "report.project", "report.study", "report.figures"],
    "report/study.py": [
        "report.base.formulas",
        "report.project",
        "report.sources",
        "model.checks",
        *AUTHORS,
    ],
    "report/figures.py": ["report.palette"],
    "report/document": ["report.base"],
    "report/editions": ["report.base", "report.document", "report.project.contents"],
    "report/build": [
        "report.base",
        "report.project",
        "report.engine",
        "report.document",
        "report.editions",
        "report.revision",
    ],
    "report/revision": [
        "report.base",
        "report.project",
        "report.engine",
        "report.document",
        "report.editions",
    ],
    "report/sources": [
        "report.base",
        "report.hints",
        "model.arrays",
        "model.checks",
        "model.tidying",
    ],
    "report/epi": ["report.base", "report.sources", "model", *AUTHORS],
    "report/studies": ["report.epi", "report.sources", "model", *AUTHORS],
}


def modules(part):
    paths = [ROOT / part] if part.endswith(".py") else sorted((ROOT / part).rglob("*.py"))
    assert paths
    return {path.relative_to(ROOT): ast.parse(path.read_text()) for path in paths}


def imports(part):
    """Each file and dotted name that it imports, inside functions too."""
    for path, tree in modules(part).items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import, which hides from this test"
                yield from ((path, f"{node.module}.{alias.name}") for alias in node.names)


def within(name, packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def test_models_import_only_mathematics():
    pure = ["collections", "dataclasses", "functools", "itertools", "math", "typing", "warnings"]
    parsing = [
        "ast",
        "contextlib",
        "datetime",
        "difflib",
        "graphlib",
        "operator",
        "re",
        "unicodedata",
    ]
    allowed = ["model", "numpy", "scipy", "arviz_stats", "threadpoolctl", *pure, *parsing]
    others = {(path.name, name) for path, name in imports("model") if not within(name, allowed)}
    files = {("model.py", "pathlib.Path"), ("model.py", "os.PathLike")}
    # The forecast reads its own fitted weights.
    files |= {("__init__.py", "importlib.resources"), ("__init__.py", "tomllib")}
    assert {found for found in others if not within(found[1], ["sympy"])} == files
    assert {path for path, name in others if within(name, ["sympy"])} == {"algebra.py"}


def test_models_neither_read_nor_print():
    forbidden = {"open", "print", "load", "loadtxt", "genfromtxt", "fromfile", "save", "savetxt"}
    forbidden |= {"eval", "exec"}
    found = [
        (str(path), name)
        for path, tree in modules("model").items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call)
        if (name := ast.unparse(node.func).split(".")[-1]) in forbidden
    ]
    # `Model.read` is the one exception.
    assert found == [("model/compartments/model.py", "open")]


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_imports_run_one_way(part):
    # A study may not import another, or a copy of it would not stand alone.
    itself = [part.replace("/", ".")] * (part != "report/studies")
    allowed = [*MAY_IMPORT[part], *itself, "report.errors"]
    ours = [found for found in imports(part) if within(found[1], ["report", "model"])]
    assert [found for found in ours if not within(found[1], allowed)] == []


def test_no_modules_import_each_other_in_a_circle():
    """Late imports count too."""
    paths = [path for part in ("model", "report") for path in modules(part)]
    named = {".".join(path.with_suffix("").parts).removesuffix(".__init__"): path for path in paths}
    graph = {path: set() for path in paths}
    for path, name in (*imports("model"), *imports("report")):
        imported = named.get(name) or named.get(name.rpartition(".")[0])
        if imported and imported != path:
            graph[path].add(imported)
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(paths)


def test_there_is_one_way_to_fit():
    calls = {
        path
        for part in ("model", "report")
        for path, tree in modules(part).items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and ast.unparse(node) in ("optimize.least_squares", "optimize.curve_fit")
    }
    assert calls == {Path("model/fitting.py")}


def test_the_course_programs_need_only_numpy_scipy_and_matplotlib():
    allowed = ["numpy", "scipy", "matplotlib", "covid19_base", *sys.stdlib_module_names]
    assert [found for found in imports("course") if not within(found[1], allowed)] == []


def test_no_folder_has_more_than_fifteen_files():
    folders = {path.parent for part in ("model", "report") for path in modules(part)}
    counts = {each: sum(path.is_file() for path in (ROOT / each).iterdir()) for each in folders}
    assert {folder: count for folder, count in counts.items() if count > 15} == {}
