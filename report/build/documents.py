"""Which templates are whole documents: those that `essay.documents` lists."""

import re
from collections.abc import Iterator

from report.document.scanning import active
from report.document.templates import FOLDER, Templates
from report.errors import Diagnostic, suggest
from report.project.folder import Project

_SUFFIX = ".tex.j2"
_INCLUDED = r"""(?:include|extends)\s+["'](.*?)["']"""
_KEY = "essay.documents"


def templates(project: Project) -> list[str]:
    """The main template of each document."""
    listed, error = project.essay.documents, project.settings.error
    if not listed:
        raise error(_KEY, 'The list is empty. Name a template, as in documents = ["paper"].')
    for name in listed:
        if not re.fullmatch(r"\w[\w.+-]*", name, re.ASCII) or name.endswith((".tex", ".j2")):
            advice = f"Give the name of a template without {_SUFFIX}, in letters, digits, - and _."
            raise error(_KEY, f"'{name}' cannot name a document. {advice}")
        if [each.lower() for each in listed].count(name.lower()) > 1:
            raise error(_KEY, f"'{name}' is listed twice. Remove one.")
        if not (project.root / FOLDER / f"{name}{_SUFFIX}").is_file():
            others = _whole_documents(project)
            advice = suggest(name, others) if listed != ["essay"] else _advice(others)
            if others or name != "essay":
                raise error(_KEY, f"There is no {FOLDER}/{name}{_SUFFIX}. {advice}")
    return [f"{name}{_SUFFIX}" for name in listed]


def unlisted(project: Project, loaded: Templates) -> Iterator[Diagnostic]:
    """A hint for each whole document that is neither listed nor included by another."""
    for name in _whole_documents(project):
        if f"{name}{_SUFFIX}" not in loaded.in_use and name not in project.essay.documents:
            yield Diagnostic(
                f"{FOLDER}/{name}{_SUFFIX}",
                "This is a whole document, but it is not built.",
                suggestion=_advice([*project.essay.documents, name]),
                code="unlisted-document",
            )


def _whole_documents(project: Project) -> list[str]:
    """The names of the templates that are whole LaTeX documents, and that no other includes."""
    paths = sorted((project.root / FOLDER).glob(f"[!.#]*{_SUFFIX}"))
    texts = {path.name: path.read_bytes().decode("latin-1") for path in paths if path.is_file()}
    whole = re.compile(r"\\documentclass|\\begin\{document\}").search
    named = {name for text in texts.values() for name in re.findall(_INCLUDED, text)}
    return [n.removesuffix(_SUFFIX) for n in texts if n not in named and whole(active(texts[n]))]


def _advice(names: list[str]) -> str:
    listed = ", ".join(f'"{name}"' for name in names)
    return f"Write documents = [{listed}] under [essay] in essay.toml."
