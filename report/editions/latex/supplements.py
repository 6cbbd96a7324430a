"""The labels that a paper reads through xr from a document in plain LaTeX, such as a supplement."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path

from report.editions.latex.compiler import Run
from report.editions.latex.helpers import postscript
from report.editions.latex.manuscript import Manuscript
from report.editions.latex.problem import Problem
from report.editions.latex.run.passes import MAIN

EXTERNAL = re.compile(
    r"\\(?:my)?external(?:cite)?document\s*(?:\[(?P<prefix>[^\]]*)\]\s*)?(?:\[[^\]]*\]\s*)?"
    r"\{(?P<name>\w[\w /.-]*)\}"
)


def labels(
    manuscript: Manuscript,
    listed: Collection[str],
    typeset: Callable[[str, Mapping[str, bytes]], Run],
) -> tuple[dict[str, bytes], list[Problem]]:
    """The .aux files that xr will read, and a problem for each document that TeX cannot typeset.
    Documents `listed` in essay.toml get empty ones, since documents.py shares their labels."""
    made = {f"{name}.aux": b"" for name in listed if name != manuscript.name}
    problems = []
    for name, path in _external_documents(manuscript, listed):
        run = typeset(
            f"supplement {name}", {MAIN: postscript.PROLOGUE.encode() + path.read_bytes()}
        )
        if run.pdf:
            lists = {aux: text for aux, text in run.state.items() if aux.endswith(".aux")}
            made |= {
                f"{name}.aux" if aux == f"{manuscript.name}.aux" else aux: lists[aux]
                for aux in lists
            }
        else:
            message = f"TeX cannot typeset {name}.tex, so its labels may be missing or out of date."
            problems.append(Problem(message, quoted=f"{{{name}}}", stops=False))
    return made, problems


def _external_documents(
    manuscript: Manuscript, listed: Collection[str]
) -> Iterator[tuple[str, Path]]:
    for name in dict.fromkeys(found["name"] for found in EXTERNAL.finditer(manuscript.body)):
        inside = ".." not in name and name not in (manuscript.name, *listed)
        if inside and (path := manuscript.files.find(f"{name}.tex")):
            yield name, path
