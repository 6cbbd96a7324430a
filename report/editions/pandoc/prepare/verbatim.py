"""Replaces code, drawings and settings by placeholders, so that no macro in them is expanded."""

import re

from report.editions.pandoc import values
from report.editions.pandoc.prepare.lengths import ems
from report.editions.pandoc.prepare.source import Source
from report.editions.pandoc.prepare.syntax import Cursor, option

# For each command: the shape of its arguments, and the kind of thing that it makes.
COMMANDS = {
    f"\\{name}": (shape, kind)
    for names, shape, kind in (
        ("lstinline nolinkurl path Verb", "o", "verb"),
        ("mintinline", "om", "verb"),
        ("lstinputlisting verbatiminput VerbatimInput", "om", "file"),
        ("inputminted", "omm", "file"),
        ("tikz", "og", "drawing"),
        ("rule textcolor", "", "rules"),
        ("tikzstyle", "m", "style"),
        ("tikzset pgfplotsset sisetup", "om", "setting"),
        ("setlength colorlet pgfmathsetmacro", "smm", "setting"),
        ("definecolor", "ommm", "setting"),
    )
    for name in names.split()
}
DRAWINGS = ("tikzpicture", "tikzcd", "circuitikz", "forest", "picture", "pgfpicture", "overpic")
# The environments that TeX sets: a drawing at its own size, and a wide one across the text.
_SET_BY_TEX = dict.fromkeys(DRAWINGS, "drawing") | {"thebibliography": "references"}
_SET_BY_TEX |= dict.fromkeys(("algorithmic", "tabbing", "tblr", "NiceTabular"), "wide")
_RULE = r"(?:\\rule(?:\[[^\]]*\])?\{[^{}]*\}\{[^{}]*\}(?:\\hspace\{[^{}]*\})?)+"
_RULES = re.compile(rf"\\textcolor\{{[^{{}}]*\}}\{{{_RULE}\}}|{_RULE}")
# In ems.
_LONGEST_RULE = 10


def command(source: Source, token: re.Match[str], text: Cursor) -> str | None:
    """What replaces one of `COMMANDS`, or None if it stays."""
    shape, kind = COMMANDS[token[1]]
    if (given := text.take(shape)) is None:
        return None
    match kind:
        case "rules":
            return _rules(source, token, text)
        case "verb" if code := text.take("m"):
            # The code may be delimited by any character, as in `\verb|x|`.
            fenced = text.latex[text.position - 1] != "}"
            inner = text.match(f"(.*?){re.escape(code[0])}") if fenced else None
            return source.hold("verb", text.since(token), inner[1] if inner else code[0])
        case "file" if (lines := source.read(values.untraced(given[-1]))) is not None:
            text.push(source.listing(text.since(token), _line_range(lines, given[0]), given[0]))
            return ""
        case "drawing" if given[-1] or text.until(";") is not None:
            return source.hold("drawing", text.since(token))
        case "style" if text.match(r" *\+?=?") and text.take("o"):
            return source.hold("setting", text.since(token))
        case "setting":
            return source.hold("setting", text.since(token))
    return None


def environment(source: Source, name: str, token: re.Match[str], text: Cursor) -> str | None:
    """What replaces an environment that TeX must set, or None if this is not one."""
    rest = Cursor(text.latex, text.position)
    kind = _SET_BY_TEX.get(name)
    if not (kind or name.startswith("algorithm")) or (body := rest.body(name)) is None:
        return None
    if not kind and "{algorithmic}" in body:
        return None
    text.position = rest.position
    if kind:
        return source.hold(kind, text.since(token))
    # algorithm2e mixes its caption with its lines, so the whole of it is drawn.
    earlier = sum("{algocf}" in held.latex for held in source.held)
    body = re.sub(r"^\[\S*\]", "", body)
    drawn = f"\\setcounter{{algocf}}{{{earlier}}}\\begin{{algorithm}}[H]{body}\\end{{algorithm}}"
    labels = "".join(re.findall(r"\\label\{[^{}]*\}", body))
    return f"\\begin{{algorithm}}{labels}{source.hold('wide', drawn)}\\end{{algorithm}}"


def _line_range(code: str, options: str) -> str:
    first, last = (option(options, key) for key in ("firstline", "lastline"))
    start, end = int(first) - 1 if first.isdigit() else 0, int(last) if last.isdigit() else None
    return "\n".join(code.split("\n")[start:end])


def _rules(source: Source, token: re.Match[str], text: Cursor) -> str | None:
    """Hold as a drawing the `\\rule`s of a small chart or legend, but not struts or long lines."""
    if not (found := _RULES.match(text.latex, token.start())):
        return None
    sizes = re.findall(r"rule(?:\[.*?\])?\{(.*?)\}\{(.*?)\}", values.untraced(found[0]))
    if not any(0 < ems(width) < _LONGEST_RULE and ems(height) for width, height in sizes):
        return None
    text.position = found.end()
    return source.hold("drawing", found[0])
