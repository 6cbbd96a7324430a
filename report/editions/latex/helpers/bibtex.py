"""Lists of references by BibTeX or biber, for whatever a pass of TeX has cited.

Each runs on numbered copies of the author's files. So any name or path will do, and the copies
are exactly what its result depends on.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from html import unescape

from report.base.files import digest
from report.document.scanning import declared_encoding
from report.editions.latex import plain, prologue
from report.editions.latex.helpers import bibliography
from report.editions.latex.helpers.task import MissingFromTex, Output, Task, Workspace
from report.editions.latex.problem import Problem
from report.editions.latex.run.passes import MAIN

_COMMAND = r"(?m)^\\(citation|bibdata|bibstyle|@input)\{(.*)\}"
_DATASOURCE = r"(<bcf:datasource[^>]*>)(.*?)(?=</bcf:datasource>)"
_BIBTEX_ERROR = r"(?m)^(.*)\n?---line (\d+) of file (\S+\.bib)$"
_BIBTEX_CROSSREF = r'bad cross reference-+entry "(.*?)"\nrefers to entry "(.*?)"'
# BibTeX recovers from these errors with nothing lost.
_HARMLESS = r"Repeated entry|database file appears more than once"


@dataclass
class _Databases:
    """The .bib files that a document names. `paths` and `copies` are keyed by the copy's name.

    BibTeX skips a broken entry, which matters only if it is `cited`. biber always stops at one.
    """

    workspace: Workspace
    paths: dict[str, str] = field(default_factory=dict)
    copies: dict[str, bytes] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    cited: list[str] = field(default_factory=list)

    def add(self, name: str) -> str:
        """Copy the named .bib file, or note it as missing. Returns the name to give the program."""
        name = name if name.endswith(".bib") else f"{name}.bib"
        found = self.workspace.fetch(name, or_from_tex=True)
        if not found:
            self.missing.append(name)
            return name
        copy = f"data{len(self.copies)}.bib"
        self.paths[copy], content = found
        # BibTeX reads only the first entry on a file's last line, so that line is left empty.
        text = plain.composed(content.decode(errors="surrogateescape")) + "\n\n"
        self.copies[copy] = text.encode(errors="surrogateescape")
        return copy

    def problem(self, said: str, copy: str, line: int) -> Problem:
        if not self.paths.get(copy):
            return Problem(f"The references cannot be made ({said}).", quoted="\\bibliography")
        text = self.copies[copy].decode(errors="replace")
        message = f"This entry cannot be read ({said}). Mend it."
        line = bibliography.line_at_fault(text, line)
        if re.search(_HARMLESS, said):
            return Problem(f"{said}. The first is used.", self.paths[copy], line=line, stops=False)
        entry = "".join(bibliography.keys("\n".join(text.split("\n")[:line]))[-1:])
        printed = not self.cited or bool({entry.casefold(), "*"} & {*map(str.casefold, self.cited)})
        return Problem(message, self.paths[copy], line=line, stops=printed)

    def output(self, content: bytes, problems: list[Problem], said: str) -> Output:
        """The result. If it is empty for no known reason, the last line `said` is the problem."""
        if not content and not problems:
            problems = [self.problem(said.strip().rpartition("\n")[2], "", 0)]
        return Output(content, problems)


def tasks(workspace: Workspace) -> Iterator[Task]:
    for name in workspace.files:
        stem, _, suffix = name.rpartition(".")
        if suffix == "bcf":
            yield _for_biber(workspace, stem)
        elif suffix == "aux" and f"{stem}.bcf" not in workspace.files:
            # A chapter's .aux file may name the .bib for the whole document's list.
            is_listed = stem == workspace.setup.job or workspace.wanted(f"{stem}.bbl")
            yield from _for_bibtex(workspace, stem) if is_listed else ()


def _commands(workspace: Workspace, aux: str) -> Iterator[tuple[str, str]]:
    text = workspace.files.get(aux.removeprefix("./"), b"").decode(errors="surrogateescape")
    for command, argument in re.findall(_COMMAND, text):
        if command == "@input" and argument != aux:
            yield from _commands(workspace, argument)
        else:
            yield from ((command, part.strip()) for part in argument.split(",") if part.strip())


def _for_bibtex(workspace: Workspace, stem: str) -> Iterator[Task]:
    commands = dict.fromkeys(_commands(workspace, f"{stem}.aux"))
    cited, named, styles = (
        [argument for command, argument in commands if command == kind]
        for kind in ("citation", "bibdata", "bibstyle")
    )
    if not named:
        return
    databases = _Databases(workspace, cited=cited)
    names = [databases.add(name).removesuffix(".bib") for name in named]
    style = styles[0].removesuffix(".bst") if styles else ""
    own = workspace.fetch(f"{style}.bst") if style else None
    aux = [f"\\citation{{{key}}}" for key in cited]
    aux += [f"\\bibstyle{{{'own' if own else style}}}", f"\\bibdata{{{','.join(names)}}}", ""]
    given = {"list.aux": "\n".join(aux).encode(errors="surrogateescape"), **databases.copies}
    given |= {"own.bst": own[1]} if own else {}
    natbib = workspace.wanted("natbib.sty")
    document = workspace.files[MAIN].decode(errors="replace")
    encoding = "inputenc" in document and declared_encoding(document)

    def make() -> Output:
        if style and workspace.tex.program("bibtex"):
            return _run_bibtex(databases, given, style)
        texts = {databases.paths[n]: plain.decoded(given[n], document) for n in databases.copies}
        made = bibliography.without_bibtex(texts, cited, style, own and own[1], natbib=natbib)
        return Output(prologue.encoded(made.content.decode(), document), made.problems)

    yield _task(databases, stem, [f"{natbib} {encoding}", *given.values()], make)


def _for_biber(workspace: Workspace, stem: str) -> Task:
    databases = _Databases(workspace)
    control = re.sub(
        _DATASOURCE,
        lambda source: source[1] + databases.add(unescape(source[2])),
        workspace.files[f"{stem}.bcf"].decode(errors="replace"),
    )
    given = {"list.bcf": control.encode(), **databases.copies}
    given |= {"biber.conf": own[1]} if (own := workspace.fetch("biber.conf")) else {}
    return _task(databases, stem, list(given.values()), partial(_run_biber, databases, given))


def _task(
    databases: _Databases, stem: str, inputs: list[str | bytes], make: Callable[[], Output]
) -> Task:
    """The task that makes a .bbl. If a .bib is missing, as on arXiv, a supplied .bbl is used."""
    workspace, output = databases.workspace, f"{stem}.bbl"
    if not databases.missing:
        return Task(output, digest(*inputs, *databases.paths.values()), make)
    lists = [path.name for folder in workspace.search_path.own for path in folder.glob("*.bbl")]
    if shipped := workspace.fetch(
        lists[0] if stem == workspace.setup.job and len(lists) == 1 else output
    ):
        return Task(output, digest(shipped[1]), partial(Output, shipped[1]))
    problems = [_absent(name) for name in databases.missing]
    return Task(output, digest(*databases.missing), partial(Output, b"", problems))


def _absent(name: str) -> Problem:
    message = f"There is no {name}. Put it in templates/, or correct the name."
    return Problem(message, quoted=name.removesuffix(".bib"))


def _run_bibtex(databases: _Databases, given: dict[str, bytes], style: str) -> Output:
    content, said = databases.workspace.run(["bibtex", "list"], given, "list.bbl")
    if "I couldn't open style file" in said:
        raise MissingFromTex(f"{style}.bst")
    errors = re.findall(_BIBTEX_ERROR, said)
    problems = [databases.problem(what, copy, int(line)) for what, line, copy in errors]
    for key, parent in re.findall(_BIBTEX_CROSSREF, said):
        message = f"Its crossref, '{parent}', must be an entry further down the file."
        problems.append(Problem(message, entry=key))
    return databases.output(content, problems, said)


def _run_biber(databases: _Databases, given: dict[str, bytes]) -> Output:
    content, said = databases.workspace.run(["biber", "list"], given, "list.bbl")
    problems = []
    for error in re.finditer(r"(?m)^ERROR - (.*)", said):
        copy = ["", *re.findall(r"data\d+\.bib", said[: error.end()])][-1]
        where = re.search(r", line (\d+), (.*)", error[1])
        what, line = (where[2], int(where[1])) if where else (error[1], 1)
        problems.append(databases.problem(what.replace(f"'{copy}' ", ""), copy, line))
    return databases.output(content, problems, said)
