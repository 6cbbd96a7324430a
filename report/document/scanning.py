"""Scanning LaTeX for comments, verbatim text and braces, without parsing it."""

import codecs
import re
from collections.abc import Iterator

_ENVIRONMENTS = r"[Vv]erbatim\*?|lstlisting|minted|comment|filecontents\*?"
VERBATIM = (
    rf"\\begin\{{(?P<environment>{_ENVIRONMENTS})\}}[\s\S]*?\\end\{{(?P=environment)\}}"
    r"|\\(?:verb\*?|lstinline)(?P<fence>[^A-Za-z\s{\[])[^\n]*?(?P=fence)"
)
ADDRESS = r"\\(?:url|href|nolinkurl|path)\{"
# Each alternative begins with a plain character, which makes a search ten times as fast.
# It matches verbatim text and comments, and also URLs and escapes, whose % starts no comment.
_INERT = re.compile(rf"{VERBATIM}|%[^\n]*|{ADDRESS}(?P<url>[^{{}}\n]*)\}}|\\(?P<sign>[^A-Za-z\n])")
_BRACE = re.compile(r"\\.|[{}]")
_ENCODINGS = {"ansinew": "cp1252", "applemac": "mac_roman", "macce": "mac_latin2"}
_LENGTH = r"[-+\d.\s]*(?:(?:pt|pc|bp|sp|ex|em|mm|cm|in)\s*\]|\\(?:[A-Za-z]+\s*\]|dimexpr))"
_FRAGILE = (
    rf"{VERBATIM}|%[^\n]*|\\(?:url|href)\{{(?P<address>[^{{}}\n]+)\}}"
    rf"|\\\\(?P<row>\s+)(?=\*|\[(?!{_LENGTH}))|\\[^A-Za-z\n]"
)


def active(latex: str) -> str:
    """Blank out comments and verbatim text. Every other character keeps its position."""
    return _INERT.sub(lambda at: at[0] if at.lastgroup in ("url", "sign") else blanked(at), latex)


def blanked(found: re.Match[str]) -> str:
    """The matched text with every character but a line end replaced by a space."""
    return re.sub(".", " ", found[0])


def comments(latex: str) -> Iterator[int]:
    """The position of each `%` that starts a comment."""
    return (at.start() for at in _INERT.finditer(latex) if at[0].startswith("%"))


def protected(latex: str) -> str:
    r"""Escape the characters that LaTeX would misread.

    These are a `[` or `*` that begins a row, and the `%` of a URL in a caption or a footnote. Only
    hyperref reads `\%` in a URL, so URLs are left alone without it.
    """
    linked = "hyperref}" in latex

    def protect(at: re.Match[str]) -> str:
        if at["address"] and linked:
            return re.sub(r"(?<!\\)%", r"\\%", at[0])
        return f"{at[0]}{{}}" if at["row"] else at[0]

    return re.sub(_FRAGILE, protect, latex)


def declared_encoding(latex: str) -> str | None:
    """Python's name for the encoding given to `inputenc`, if that is not UTF-8."""
    found = re.search(r"\\usepackage\s*\[\s*([\w-]+)\s*\]\s*\{inputenc\}", active(latex))
    if not found or found[1].startswith("utf"):
        return None
    try:
        return codecs.lookup(_ENCODINGS.get(found[1], found[1])).name
    except LookupError:
        return None


def closing_brace(code: str, opening: int) -> int:
    """Where the brace at `opening` closes in an `active` text, or else the text's end."""
    depth = 0
    for token in _BRACE.finditer(code, opening):
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if not depth:
            return token.start()
    return len(code)


def unclosed_brace(latex: str) -> int | None:
    """The position of the last `{` that is never closed."""
    opened = []
    for token in _BRACE.finditer(active(latex)):
        if token[0] == "{":
            opened.append(token.start())
        elif token[0] == "}" and opened:
            opened.pop()
    return opened[-1] if opened else None
