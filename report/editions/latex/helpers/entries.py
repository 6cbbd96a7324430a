"""One entry of a .bib file as LaTeX. Every type is set alike, from whichever fields it has."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from report.document.scanning import ADDRESS
from report.editions.latex.spelling import escaped

_KINDS = {"phdthesis": "PhD thesis", "mastersthesis": "Master's thesis", "techreport": "Report"}
_TAGS = {"i": "emph", "em": "emph", "b": "textbf", "sub": "textsubscript", "sup": "textsuperscript"}
_SPECIAL = re.compile(rf"{ADDRESS}[^{{}}]*\}}|\\\(.*?\\\)|\\.|\$[^$]*\$|(?P<bare>[%&#_$])")


def item(entry: Any, *, natbib: bool, label: str = "") -> str:
    """A pybtex entry's `\\bibitem`. With `natbib`, it has the label that `\\citet` prints."""
    raw = {name.lower(): value for name, value in entry.fields.items()}
    fields = {name: _latex(value) for name, value in raw.items()}
    authors, editors = (entry.persons.get(role, []) for role in ("author", "editor"))
    edited = editors and f"{_names(editors)}, editor{'s' * (len(editors) > 1)}"
    year = fields.get("year") or fields.get("date", "")[:4]
    blocks = [
        _names(authors) or edited,
        fields.get("title"),
        _source(entry.type, fields, edited if authors else "", year),
        fields.get("note"),
        _address(raw),
    ]
    text = " \\newblock ".join(
        block if block.rstrip("}").endswith((".", "?", "!")) else f"{block}."
        for block in blocks
        if block
    )
    label = f"{_surnames(authors or editors)}({year})" if natbib else label
    return f"\\bibitem{label and f'[{{{label}}}]'}{{{entry.key}}} {text}\n" if text else ""


def _source(kind: str, fields: Mapping[str, str], editors: str, year: str) -> str:
    def field(name: str, form: str = "{}") -> str:
        return form.format(fields[name]) if fields.get(name) else ""

    pages = re.sub(r"\s*-+\s*", "–", field("pages"))
    if journal := field("journal") or field("journaltitle"):
        volume = field("volume") + field("number", "({})")
        parts = [f"\\emph{{{journal}}}", ":".join(filter(None, [volume, pages]))]
    else:
        makers = ("howpublished", "institution", "school", "organization", "publisher", "address")
        parts = [
            field("booktitle", "In \\emph{{{}}}"),
            editors,
            f"{field('type') or _KINDS.get(kind, '')} {field('number')}".strip(),
            field("volume", "volume~{}"),
            field("chapter", "chapter~{}"),
            pages and f"pages {pages}",
            *map(field, makers),
            field("edition", "{} edition"),
        ]
    return ", ".join(filter(None, [*parts, year]))


def _address(raw: Mapping[str, str]) -> str:
    """The entry's DOI, or else its URL or eprint, as LaTeX. Escapes that sites add are removed."""
    doi, eprint, url = (re.sub(r"[\\{}]", "", raw.get(key, "")) for key in ("doi", "eprint", "url"))
    if doi := re.sub(r"^https?://(dx\.)?doi\.org/", "", doi):
        return f"\\href{{https://doi.org/{doi}}}{{doi:{escaped(doi)}}}"
    if url:
        return f"URL: \\url{{{url}}}"
    return eprint and f"{escaped(raw.get('archiveprefix', 'eprint'))}:{escaped(eprint)}"


def _names(people: Sequence[Any]) -> str:
    from pybtex.bibtex.names import format_name

    names = [_latex(format_name(str(person), "{f.~}{vv~}{ll}{, jj}")) for person in people]
    if names[-1:] == ["others"]:
        return f"{', '.join(names[:-1])} et~al"
    if len(names) > 2:
        return f"{', '.join(names[:-1])}, and {names[-1]}"
    return " and ".join(names)


def _surnames(people: Sequence[Any]) -> str:
    names = [_latex(" ".join(person.prelast_names + person.last_names)) for person in people]
    return f"{names[0]} et~al." if len(names) > 2 or "others" in names else " and ".join(names)


def _latex(field: str) -> str:
    """A field as valid LaTeX. Publishers leave HTML in fields, and % & # _ $ unescaped."""
    field = re.sub(r"\\?&amp;", "&", field)
    for tag, command in _TAGS.items():
        field = re.sub(rf"<{tag}>(.*?)</{tag}>", rf"\\{command}{{\1}}", field)
    return _SPECIAL.sub(lambda at: f"\\{at[0]}" if at["bare"] else at[0], field)
