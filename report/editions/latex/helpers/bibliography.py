"""Lists of references made with pybtex: in our own style, and for a TeX that has no BibTeX."""

import io
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from report.base.cache import Cache
from report.base.files import digest
from report.document.filters import MONTHS
from report.editions.latex.helpers.entries import item
from report.editions.latex.helpers.task import Output
from report.editions.latex.plain import decoded, packages
from report.editions.latex.problem import Problem

if TYPE_CHECKING:
    from pybtex.database import BibliographyData

SOURCE = "references.bib"
_CITATION = r"\\[A-Za-z]*[Cc]ite[a-z]*\*?\s*(?:\[[^\]]*\]\s*)*\{([^{}]*)\}"
_DATABASES = r"\\(?:bibliography|addbibresource|addglobalbib)\s*(?:\[[^\]]*\]\s*)?\{([^{}]*)\}"
_IN_ORDER_OF_CITATION = re.compile(r"^$|unsrt|ieee|vancouver|plos|nature|-num", re.IGNORECASE)
_OUR_LIST = "\\essayreferences"
# REVTeX would print the list a second time.
_ONLY_ONCE = "".join(
    rf"\expandafter\gdef\csname auto@bib{end}\endcsname{{}}" for end in ("", "@innerbib")
)
_LOAD_URL = "\\AddToHook{begindocument/before}{\\ifdefined\\url\\else\\RequirePackage{url}\\fi}\n"


class ReferenceList(NamedTuple):
    """A document's list of references. `prologue` is LaTeX that defines the command to print it,
    `characters` are those that it may hold, and `text` is the list itself if we format it."""

    prologue: str
    characters: str
    text: str | None
    problems: list[Problem]


class _Unreadable(Exception):
    def __init__(self, reason: object, **where: Any) -> None:
        reason = re.sub(r" in line \d+", "", str(reason))
        self.problem = Problem(f"This entry cannot be read ({reason}). Mend it.", **where)


def databases(latex: str) -> list[str]:
    """The .bib files that `latex` names."""
    names = (name.strip() for group in re.findall(_DATABASES, latex) for name in group.split(","))
    return [f"{name.removesuffix('.bib')}.bib" for name in names if name]


def citations(latex: str) -> list[str]:
    groups = re.findall(_CITATION, latex)
    if any("#" in group for group in groups):
        # The author's own macro cites its argument, so a key may be in any braces.
        groups = [g for g in re.findall(r"\{([^{}]*)\}", latex) if g != "*" or g in groups]
    return [key.strip() for group in groups for key in group.split(",")]


def keys(text: str) -> list[str]:
    return re.findall(r"(?:^|[})])\s*@\w+\s*[{(]\s*([^,\s=]+)\s*,", text, re.MULTILINE)


def line_of(text: str, key: str) -> int | None:
    entries = list(re.finditer(rf"@\w+\s*[{{(]\s*{re.escape(key)}\s*,", text, re.IGNORECASE))
    return text.count("\n", 0, entries[-1].start()) + 1 if entries else None


def line_at_fault(text: str, line: int) -> int:
    """The line to blame for an error at `line`: the previous entry's start, if that is unclosed."""
    lines = text.split("\n")
    above = "\n".join(lines[: line - 1])
    start = above.rfind("\n@") + 1
    begins = "".join(lines[line - 1 :]).lstrip()[:1] in ("@", "")
    unclosed = above.count("{", start) > above.count("}", start)
    return above.count("\n", 0, start) + 1 if begins and unclosed else line


def reference_list(name: str, latex: str, texts: Mapping[str, str], cache: Cache) -> ReferenceList:
    """Choose biblatex, BibTeX or our own style, from `latex`. `texts` are its .bib files."""
    characters = "".join(text for text in texts.values() if not text.isascii())
    styled = "\\bibliographystyle" in latex
    if "biblatex.sty" in packages(latex) or "\\addbibresource" in latex:
        command, lines = "\\printbibliography", ""
        if not databases(latex) and texts:
            lines = f"\\AddToHook{{package/biblatex/after}}{{\\addbibresource{{{SOURCE}}}}}\n"
    elif styled or databases(latex):
        command = "" if databases(latex) else f"\\bibliography{{{SOURCE.removesuffix('.bib')}}}"
        lines = _LOAD_URL * (not styled)
    elif _OUR_LIST in latex or f"{{{name}.bbl}}" in latex:
        made = _references(texts, latex, cache)
        text = made.content.decode()
        command = f"{_ONLY_ONCE}\\input{{{name}.bbl}}"
        lines = _LOAD_URL * ("\\url" in text) + f"\\def{_OUR_LIST}{{{command}}}\n"
        return ReferenceList(lines, text, text, made.problems)
    else:
        return ReferenceList("", "", None, [])
    lines += f"\\def{_OUR_LIST}{{{command}}}\n" * (_OUR_LIST in latex)
    return ReferenceList(lines, characters, None, [])


def _references(texts: Mapping[str, str], latex: str, cache: Cache) -> Output:
    """The works that `latex` cites, in the order in which it first does."""
    known = [key for text in texts.values() for key in keys(text)]
    cited = [key for key in dict.fromkeys(citations(latex)) if key in known or key == "*"]
    natbib = bool(re.search(r"\\usepackage[^{]*\{[^}]*natbib|\\cite[pt]\b|authoryear", latex))
    key = digest(*texts, *texts.values(), str(natbib), *cited)
    return (cache.lasting or cache).remember(
        "references", key, Output, lambda: _bbl(texts, cited, "", natbib)
    )


def without_bibtex(
    texts: Mapping[str, str], cited: list[str], style: str, own: bytes | None, *, natbib: bool
) -> Output:
    """The list made by pybtex, which runs the author's `own` .bst or else imitates `style`."""
    made = _bbl(texts, cited, style, natbib, own)
    if style and not own:
        message = (
            f"This TeX has no BibTeX, so the references only resemble the style '{style}'. "
            "Run `epiessay tex install`."
        )
        made.problems.append(Problem(message, quoted="\\bibliographystyle", stops=False))
    return made


def _bbl(
    texts: Mapping[str, str], cited: list[str], style: str, natbib: bool, own: bytes | None = None
) -> Output:
    if not cited:
        return Output(b"")
    try:
        database = _parsed(texts)
        known = list(database.entries)
        cited = [key for key in cited + known * ("*" in cited) if key in database.entries]
        cited = list(dict.fromkeys(cited))
        if own:
            return Output(_run_bst(own, texts, cited).encode())
        return Output(_formatted(database, cited, style, natbib).encode())
    except _Unreadable as error:
        return Output(b"", [error.problem])


def _parsed(texts: Mapping[str, str]) -> "BibliographyData":
    from pybtex.database.input.bibtex import Parser
    from pybtex.exceptions import PybtexError

    # Publishers write jun, June and Sept alike.
    parser = Parser(macros={month[:length]: month for month in MONTHS for length in (3, 4, None)})
    for path, text in texts.items():
        source = re.sub(r"(?m)^[ \t]*%.*", "", text)
        try:
            parser.parse_string(source)
        except PybtexError as error:
            named = max((key for key in keys(text) if key in str(error)), key=len, default="")
            line = getattr(error, "lineno", None) or line_of(text, named) or 1
            raise _Unreadable(error, file=path, line=line_at_fault(source, line)) from None
    return parser.data


def _formatted(database: "BibliographyData", cited: list[str], style: str, natbib: bool) -> str:
    from pybtex.exceptions import PybtexError
    from pybtex.style.labels.alpha import LabelStyle
    from pybtex.style.sorting.author_year_title import SortingStyle

    entries = [_with_parent(database.entries[key], database) for key in cited]
    if not _IN_ORDER_OF_CITATION.search(style):
        entries = SortingStyle().sort(entries)
    labels = list(LabelStyle().format_labels(entries)) if "alpha" in style else [""] * len(entries)
    items = []
    for entry, label in zip(entries, labels, strict=True):
        try:
            items.append(item(entry, natbib=natbib, label=label))
        except (PybtexError, KeyError) as error:
            raise _Unreadable(error, entry=entry.key) from None
        if not items[-1]:
            raise _Unreadable("it has no author or title", entry=entry.key)
    widest = max(labels, key=len, default="") or len(items)
    listed = f"\\begin{{thebibliography}}{{{widest}}}\n{''.join(items)}\\end{{thebibliography}}\n"
    return listed if items else ""


def _with_parent(entry: Any, database: "BibliographyData") -> Any:
    """The entry, with the fields that it takes from its `crossref`."""
    if parent := database.entries.get(entry.fields.get("crossref", "")):
        inherited = {"booktitle": parent.fields.get("title", ""), **parent.fields}
        for name, value in inherited.items():
            entry.fields.setdefault(name, value)
        for role, people in parent.persons.items():
            entry.persons.setdefault(role, people)
    return entry


def _run_bst(style: bytes, texts: Mapping[str, str], cited: list[str]) -> str:
    from pybtex import errors
    from pybtex.bibtex import bst
    from pybtex.bibtex.interpreter import Interpreter
    from pybtex.database.input.bibtex import Parser
    from pybtex.exceptions import PybtexError

    streams = [io.StringIO(text) for text in texts.values()]
    try:
        # A style's remarks on empty fields are not errors.
        with errors.capture():
            script = bst.parse_string(decoded(style))
            return str(Interpreter(Parser, "utf-8").run(script, cited, streams, min_crossrefs=2))
    except PybtexError as error:
        raise _Unreadable(error, quoted="\\bibliographystyle") from None
