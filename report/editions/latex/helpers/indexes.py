"""Indexes, glossaries and lists of symbols, sorted by makeindex."""

import re
from collections.abc import Iterator
from functools import partial

from report.base.files import digest
from report.editions.latex.helpers.task import Output, Task, Workspace
from report.editions.latex.problem import Problem

# The suffix of the entries that TeX writes, that of the list that it reads back, and the style.
_LISTS = [("idx", "ind", ""), ("nlo", "nls", "nomencl.ist")]
_GLOSSARY = re.compile(r"\\@newglossary\{.*?\}\{.*?\}\{(.*?)\}\{(.*?)\}")


def tasks(workspace: Workspace) -> Iterator[Task]:
    job = workspace.setup.job
    aux = workspace.files.get(f"{job}.aux", b"").decode(errors="replace")
    style = "".join(re.findall(r"\\@istfilename\{(.*?)\}", aux)[:1])
    lists = [*_LISTS, *((raw, made, style) for made, raw in _GLOSSARY.findall(aux) if style)]
    for name, entries in workspace.files.items():
        stem, _, suffix = name.rpartition(".")
        for entries_suffix, list_suffix, style in lists:
            output = f"{stem}.{list_suffix}"
            if suffix == entries_suffix and entries:
                own = workspace.fetch(style or f"{stem}.mst")
                options = ["-l"] * (style.startswith(job) and "\\@glsorder{letter}" in aux)
                options += ["-s", "own.ist" if own else style] * bool(own or style)
                given = {"list.idx": entries, "own.ist": own[1] if own else b""}
                make = (
                    _xindy if style.endswith(".xdy") else partial(_sort, workspace, options, given)
                )
                yield Task(output, digest(style, *options, *given.values()), make)


def _sort(workspace: Workspace, options: list[str], given: dict[str, bytes]) -> Output:
    content, said = workspace.run(["makeindex", *options, "list.idx"], given, "list.ind")
    rejected = re.search(r"entries accepted, ([1-9]\d*) rejected", said)
    if not rejected:
        return Output(content)
    message = f'makeindex left out {rejected[1]} of the entries. Write " before a literal ! @ or |.'
    return Output(content, [Problem(message, quoted="\\print", stops=False)])


def _xindy() -> Output:
    message = "A build does not run xindy. Remove that option, and makeindex sorts the glossary."
    return Output(b"", [Problem(message, quoted="xindy")])
