"""What an export can leave out of LaTeX and .bib files, because no page should depend on it.

These are only proposals. The export makes a cut if the pages stay the same without it.
"""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from report.document.scanning import active, closing_brace, comments

_PUBLIC_FIELDS = re.compile(
    r"author|editor|translator|(book|journal|sub)?title|journal|year|month|day|date|volume|number"
    r"|issue|pages|chapter|edition|series|version|type|publisher|address|location|institution"
    r"|organization|school|howpublished|doi|url|urldate|is[bs]n|eprint\w*|archiveprefix"
    r"|primaryclass|pmc?id|crossref|xdata|key|ids|language|langid"
)
# The groups are an entry's type, its opening bracket and its key.
_ENTRY = re.compile(r"@\s*(\w+)\s*([{(])\s*([^,\s={}]*)")
_PUNCTUATION = re.compile(r'[{}",)]|\n[ \t]*@(?=\w+\s*\{)')
_PARENTS = re.compile(r'(?i)\b(?:crossref|xref|xdata|related|entryset)\s*=\s*[{"]([^}"]*)')
# A conditional that takes arguments in braces, as ifthen's and etoolbox's do, has no \fi.
_CONDITIONAL = re.compile(r"\\(?:newif|let)\s*\\\w+|\\(else\b|fi\b|if(?!f\b)[A-Za-z@]*+(?!\s*\{))")
_DEFINITION = r"\\(?:(?:re)?new|provide)command\*?\s*\{?\\([A-Za-z]+)\}?\s*"
_TAKES_ARGUMENTS = (
    rf"(?:{_DEFINITION}\[\d\](?:\[[^\]]*\])?|\\def\\([A-Za-z]+)(?:#\d)+"
    r"|DocumentCommand\s*\{?\\([A-Za-z]+)\}?\s*\{[ +mos]+\})\s*(?=\{)"
)
# A switch of etoolbox's or ifthen's, as it is tested and as it is set.
_SWITCH = r"\\(?:iftoggle|ifbool)\{(\w+)\}\s*|\\ifthenelse\{\\boolean\{(\w+)\}\}\s*"
_SET_TRUE = r"\\(?:toggle|bool)true\{(\w+)|\\set(?:toggle|bool|boolean)\{(\w+)\}\{true"
_PROSE = re.compile(r"(?<![\\\w{])[^\W\d_]+ [^\W\d_]+")
# The group of a branch that may or may not be taken, as after \ifx. Each is tried by itself.
UNSURE = "unsure"
_BBL_FIELD = r"(?s)(\\keyw|\\field\{(?:abstract|annotation)\})(?=\{)|\\verb\{file\}.*?\\endverb"


class Cut(NamedTuple):
    """A span to delete. Cuts of one `group`, such as every \\todo, are all made or all refused."""

    start: int
    end: int
    group: str = ""


def without(text: str, cuts: Collection[Cut]) -> str:
    kept, position = [], 0
    for cut in sorted(cuts):
        kept.append(text[position : cut.start])
        position = max(position, cut.end)
    return "".join(kept) + text[position:]


def in_comments(latex: str) -> Iterator[Cut]:
    """A cut for each comment. A `%` after other text stays, since it hides the line's end."""
    for start in comments(latex):
        line, end = latex.rfind("\n", 0, start) + 1, latex.find("\n", start) % (len(latex) + 1)
        yield Cut(start + 1, end) if latex[line:start].strip() else Cut(line, end + 1)


def in_dead_text(latex: str, document: str) -> Iterator[Cut]:
    """Cuts of what TeX skips or discards. `document` is all the author's LaTeX, less comments."""
    code = active(latex)
    for ending in re.finditer(r"\\end\s*\{document\}.*\n?|^\\endinput\b.*\n?", code, re.MULTILINE):
        yield Cut(ending.end(), len(latex))
    hidden = "|".join(["comment", *re.findall(r"\\excludecomment\{(\w+)\}", document)])
    for found in re.finditer(rf"(?s)\\begin\{{({hidden})\}}[^\n]*\n(.*?)\\end\{{\1\}}", latex):
        yield Cut(*found.span(2))
    yield from _in_false_branches(code, document)
    dead = [cut for cut in _in_false_branches(document, document) if cut.group != UNSURE]
    live, unprinted = without(document, dead), ["todo"]
    for macro in re.finditer(_TAKES_ARGUMENTS, live):
        if "#" not in live[macro.end() : closing_brace(live, macro.end())]:
            unprinted.append("".join(macro.groups("")))
    uses = rf"(?<![Cc]ommand)\\({'|'.join(unprinted)})\s*(?:\[[^\]]*\]\s*)?(?=\{{)"
    for use in re.finditer(uses, code):
        position = use.end()
        while code.startswith("{", position):
            end = closing_brace(code, position)
            yield Cut(position + 1, end, use[1])
            position = end + 1
    for macro in re.finditer(rf"{_DEFINITION}(?:\[[^\]]*\]\s*)*(?=\{{)", code):
        end = closing_brace(code, macro.end())
        holds_prose = re.search(r"\w\w+ \w+ \w\w+", code[macro.end() : end])
        if holds_prose and len(re.findall(rf"\\{macro[1]}\b", document)) == 1:
            yield Cut(macro.start(), end + 1, macro[1])


def in_database(text: str, cited: Collection[str]) -> Iterator[Cut]:
    """Cuts that leave only the public fields of the `cited` entries, and what those depend on."""
    yield from (Cut(*line.span()) for line in re.finditer(r"(?m)^[ \t]*%.*\n", text))
    text = re.sub(r"(?m)^[ \t]*%[^@\n]*$", lambda line: " " * len(line[0]), text)
    entries = list(_entries(text))
    wanted = {key.lower() for key in cited}
    used = ""
    # A parent comes after the entries that name it, and a @string before those that use it.
    for entry, bounds in [*entries, *entries]:
        if entry[3].lower() in wanted or "*" in wanted:
            used += (body := text[entry.start() : bounds[-1]])
            wanted |= set(re.findall(r"[^,\s]+", ",".join(_PARENTS.findall(body)).lower()))
    strings = set(re.findall(r"[=#]\s*([\w.:-]+)", used.lower()))
    position = 0
    for entry, bounds in entries:
        kind, key = entry[1].lower(), entry[3].lower()
        kept = {"comment": False, "preamble": True, "string": key in strings}
        if kept.get(kind, key in wanted or "*" in wanted):
            yield Cut(position + text.startswith("\n", position), entry.start())
            yield from _in_fields(text, bounds) if kind not in kept else ()
            position = bounds[-1] + 1
    yield Cut(position + text.startswith("\n", position), len(text))


def in_biblatex_list(text: str) -> Iterator[Cut]:
    """Cuts of private fields in a .bbl that came with no .bib, and so cannot be made again."""
    for field in re.finditer(_BBL_FIELD, text):
        end = closing_brace(text, field.end()) + 1 if field[1] else field.end()
        yield Cut(field.start(), end, field[1] or "file")


def _in_false_branches(code: str, document: str) -> Iterator[Cut]:
    switched_on = set(map("".join, re.findall(_SET_TRUE, document)))
    for switch in re.finditer(rf"(?:{_SWITCH})(?=\{{)", code):
        name, start = "".join(switch.groups("")), switch.end()
        if name in switched_on:
            start = code.find("{", closing_brace(code, start))
        if re.search(rf"\\(new|provide)\w+\{{{name}\}}", document):
            yield Cut(start + 1, closing_brace(code, start), name)
    truth = {"iffalse": False, "iftrue": True}
    for name in re.findall(r"\\newif\s*\\if([A-Za-z]+)", document):
        truth[f"if{name}"] = re.findall(rf"\\{name}(true|false)\b", document)[-1:] == ["true"]
    # For each open conditional: its name, whether this branch is taken, and where the branch began.
    opened: list[tuple[str, bool | None, int]] = []
    for token in _CONDITIONAL.finditer(re.sub(r"\\(iffalse\s*)\{", r"\\\1.", code)):
        if token[1] in ("else", "fi") and opened:
            name, taken, start = opened.pop()
            if taken is False:
                yield Cut(start, token.start(), name * (name not in ("iffalse", "iftrue")))
            elif taken is None and (prose := _PROSE.search(code, start, token.start())):
                yield Cut(prose.start(), token.start(), UNSURE)
            if token[1] == "else":
                opened.append((name, None if taken is None else not taken, token.end()))
        elif token[1] and token[1].startswith("if"):
            zero = token[1] == "if" and code.startswith("0", token.end())
            name = "iffalse" if zero else token[1]
            opened.append((name, truth.get(name), token.end() + 2 * zero))


def _entries(text: str) -> Iterator[tuple[re.Match[str], list[int]]]:
    """Each entry's opening, and the positions of the commas between its fields and of its end."""
    position = 0
    while entry := _ENTRY.search(text, position):
        bounds, depth, quoted, position = [], 0, False, len(text)
        for token in _PUNCTUATION.finditer(text, entry.end(2)):
            depth += {"{": 1, "}": -1}.get(token[0], 0)
            quoted ^= token[0] == '"' and not depth
            outside = not depth and not quoted
            if depth < 0 or "@" in token[0] or (outside and entry[2] + token[0] == "()"):
                position = token.start()
                break
            bounds += [token.start()] * (outside and token[0] == ",")
        yield entry, [*bounds, position]


def _in_fields(text: str, bounds: list[int]) -> Iterator[Cut]:
    for start, end in pairwise(bounds):
        name, _, value = text[start + 1 : end].lower().partition("=")
        if value and (not _PUBLIC_FIELDS.fullmatch(name.strip()) or "file:/" in value):
            yield Cut(start, start + len(text[start:end].rstrip()), name.strip())
