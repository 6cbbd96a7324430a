"""Shares labels between the documents of one project, such as a paper and its supplement.

Each document is typeset in turn until no label changes. The labels that it takes from the others go
in its prologue (our lines before \\documentclass), so it needs no other file, even in an export.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from report.editions.interface import Job, Shared
from report.editions.latex.edition import Typesetting
from report.editions.latex.manuscript import Manuscript
from report.editions.latex.problem import Problem
from report.editions.latex.supplements import EXTERNAL
from report.errors import UserError

_MOST_ROUNDS = 6
_DEFINED = re.compile(r"^\\(newlabel|bibcite)\{([^{}]*)\}\{(.*)\}\s*$", re.MULTILINE)
_MENTION = re.compile(r"\\[A-Za-z]*ref(?:range)?\s*(?:\{[^{}]*\}|\[[^\]]*\])+")
# A label has five parts under hyperref or a recent LaTeX, and otherwise two. The fifth is the file
# to link to. cleveref has labels of its own, and natbib a form of its own for a citation.
_MACROS = r"""\makeatletter
\def\essay@define#1#2{\AddToHook{begindocument/end}{\@ifundefined{#1}{#2}{}}}
\def\essay@label#1#2#3#4#5#6#7\@nil{\ifdefined\@firstoffive
  \global\@namedef{r@#1}{{#3}{#4}{#5}{#6}{#2}}\else\global\@namedef{r@#1}{{#3}{#4}}\fi}
\def\essaylabel#1#2#3{\essay@define{r@#1}{\essay@label{#1}{#2}#3{}{}{}\@nil}}
\def\essaycref#1#2{\essay@define{r@#1}{\global\@namedef{r@#1}{#2}}}
\def\essaycite#1#2#3{\essay@define{b@#1}{#3\ifdefined\NAT@parse\global\@namedef{b@#1}{#2}\fi}}
"""
# From (command, key) to the rest of that line, for each \newlabel or \bibcite in the .aux files.
_Labels = dict[tuple[str, str], str]
# From (command, key) to the name of each document that defines it, with the rest of its line.
_ExternalLabels = dict[tuple[str, str], dict[str, str]]


def linked(jobs: Sequence[Job]) -> list[Job]:
    """The same jobs, each with the labels and mentions that it takes from the other documents."""
    documents = {job.name: Typesetting(job) for job in jobs}
    bodies = {name: each.manuscript.body for name, each in documents.items()}
    shared = {name: Shared(mentions="".join(_mentions(name, bodies))) for name in bodies}
    # Starting from the last build's labels saves passes. Every document is still checked below.
    cache = jobs[0].templates.cache
    last = cache.get("labels", dict[str, _Labels]) or {}
    labels = {name: last.get(name, {}) for name in bodies}
    for _ in range(_MOST_ROUNDS):
        for name, typesetting in documents.items():
            shared[name] = shared[name]._replace(prologue=_prologue(name, bodies[name], labels))
            typesetting.job = replace(typesetting.job, documents=dict(shared))
            state = typesetting.typeset().state
            aux = b"\n".join(state[file] for file in state if file.endswith(".aux"))
            found = _DEFINED.findall(aux.decode(errors="replace"))
            labels[name] = {(command, key): rest for command, key, rest in found}
        if all(shared[name].prologue == _prologue(name, bodies[name], labels) for name in bodies):
            cache.put("labels", labels)
            for name, typesetting in documents.items():
                _refuse_ambiguity(
                    typesetting.manuscript, _external_labels(name, bodies[name], labels)
                )
            return [replace(job, documents=shared) for job in jobs]
    message = "References between the documents never settle."
    raise UserError("essay.documents", message, suggestion="Reword near a \\pageref.")


def _prefixes(body: str) -> dict[str, str]:
    """By document, the prefix that xr's `\\externaldocument[S-]{supplement}` gives its labels."""
    return {found["name"]: found["prefix"] or "" for found in EXTERNAL.finditer(body)}


def _mentions(name: str, bodies: Mapping[str, str]) -> Iterator[str]:
    """The other documents' references, which count as mentions of this one's figures."""
    for body in (bodies[other] for other in bodies if other != name):
        prefix = _prefixes(body).get(name, "")
        yield from (mention.replace(prefix, "") for mention in _MENTION.findall(body))


def _external_labels(name: str, body: str, labels: Mapping[str, _Labels]) -> _ExternalLabels:
    """The labels that `name` uses but does not define, and citations if it has no bibliography."""
    prefixes, own = _prefixes(body), labels[name]
    by_macro = any("#" in mention for mention in _MENTION.findall(body))
    has_list = any(command == "bibcite" for command, _ in own)
    external: _ExternalLabels = {}
    for other in (other for other in labels if other != name):
        for (command, key), rest in labels[other].items():
            key = prefixes.get(other, "") + key
            named = by_macro or key.removesuffix("@cref").removeprefix("sub@") in body
            if named and (command, key) not in own and not (command == "bibcite" and has_list):
                external.setdefault((command, key), {})[other] = rest
    return external


def _refuse_ambiguity(manuscript: Manuscript, external: _ExternalLabels) -> None:
    mentioned = re.findall(r"[^{}\[\],\s]+", "".join(_MENTION.findall(manuscript.body)))
    for (command, key), others in external.items():
        if command == "newlabel" and key in mentioned and len(others) > 1:
            message = (
                f"The label '{key}' is in both {' and '.join(others)}. Rename one, or give it a "
                f"prefix with xr's \\externaldocument[S-]{{{max(others)}}}."
            )
            raise manuscript.error(Problem(message, quoted=key))


def _prologue(name: str, body: str, labels: Mapping[str, _Labels]) -> str:
    lines = "".join(
        f"{_line(command, key, *next(iter(others.items())))}\n"
        for (command, key), others in _external_labels(name, body, labels).items()
        if len(others) == 1
    )
    return lines and f"{_MACROS}{lines}\\makeatother\n"


def _line(command: str, key: str, document: str, rest: str) -> str:
    if command == "bibcite":
        unless_natbib = "" if rest.startswith("{") else "\\unless"
        return f"\\essaycite{{{key}}}{{{rest}}}{{{unless_natbib}}}"
    if key.endswith("@cref"):
        return f"\\essaycref{{{key}}}{{{rest}}}"
    return f"\\essaylabel{{{key}}}{{{document}.pdf}}{{{rest}}}"
