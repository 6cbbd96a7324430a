"""Rewrites the math notation that some version of pandoc lacks as the nearest that it knows."""

import re
from functools import cache

from report.editions.pandoc.prepare import columns, vocabulary
from report.editions.pandoc.prepare.syntax import Cursor, find, replaced

_LETTERS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_AS_THEY_ARE = (r"\end", r"\item", r"\textsf")
_MACROS = {name: each for name, each in vocabulary.MACROS.items() if name not in _AS_THEY_ARE}
_MACROS |= vocabulary.macros(
    (
        "displaybreak allowdisplaybreaks xspace mathclap mathllap mathrlap lefteqn shoveleft "
        "shoveright mathstrut ensuremath newline mathlarger mathsmaller mathnormal mit "
        "negthinspace displaylimits /",
        "",
        "",
    ),
    ("textnormal textup textsc textrm textmd mbox hbox fbox", "", r"\text"),
    ("emph textsl", "", r"\textit"),
    ("TextOrMath", "mm", "#2"),
    ("textcolor", "omm", "{#3}"),
    ("parbox", "ooomm", "{#5}"),
    ("hl", "", ""),
    ("enquote", "sm", "“#2”"),
    ("alert", "", r"\textbf"),
    ("uline", "", r"\underline"),
    ("textsuperscript tnote", "", r"^\text"),
    ("textsubscript", "", r"_\text"),
    ("hphantom", "", r"\phantom"),
    ("mathbbm mathds Bbb", "", r"\mathbb"),
    ("bm pmb", "", r"\boldsymbol"),
    ("coloneqq", "", ":="),
    ("vcentcolon", "", ":"),
    ("nicefrac sfrac", "", r"\tfrac"),
    ("cfrac", "", r"\dfrac"),
    ("tbinom", "", r"\binom"),
    ("Bigl", "", r"\Big"),
    ("thinspace bigm Bigm biggm Biggm", "", r"\,"),
    ("mkern", "d", r"\,"),
    ("mspace", "m", r"\,"),
    ("enspace", "", r"\;"),
    ("degree textdegree", "", "°"),
    ("textmu", "", r"\mu"),
    ("dag", "", "†"),
    *((f"var{letter}", "", f"\\{letter}") for letter in _LETTERS.split()),
)
_CHARACTERS = {
    r"\textless": "<",
    r"\textgreater": ">",
    r"\textbar": "|",
    r"\textbackslash": "\N{REVERSE SOLIDUS OPERATOR}",
    r"\textasciitilde": "∼",
    r"\textasciicircum": "ˆ",
    r"\textasciigrave": "`",
    r"\textquotesingle": "'",
    r"\textquotedbl": '"',
}
_RESPELT = {
    r"\\(begin|end)\{dcases\}": r"\\\1{cases}",
    r"\\(begin|end)\{multlined\}": r"\\\1{gathered}",
    r"\\(begin|end)\{subarray\}": r"\\\1{array}",
    r"\\\\\s*\[\s*-?[\d.]+\s*[a-z]{2}\]": r"\\\\",
    r"(\\operatorname\*?\{[A-Za-z]+)\\[,;: ]\s*(?=[A-Za-z]+\})": r"\1",
    r"\\mbox\{(\\text(?:less|greater))\}": r"\1{}",
}
_RESPELT_WORDS = {
    r"\\text\{\\(textit|textbf)(\{[^{}]*\})\}": r"\\\1\2",
    r"\\text\{\\math(it|bf)(\{[^{}]*\})\}": r"\\text\1\2",
    r"\\text\{\\mathrm(\{[^{}]*\})\}": r"\\text\1",
    r"\\text\{\}": "",
}
_FONTS = (r"\rm", r"\bf", r"\it", r"\cal", r"\sf", r"\tt")
_END_OF_GROUP = r"(?=\}|\\end\b|&|\\\\|$)"


@cache
def plainer(latex: str) -> str:
    for pattern, respelt in _RESPELT.items():
        latex = re.sub(pattern, respelt, latex)
    latex = _fractions(replaced(latex, _change))
    for pattern, respelt in _RESPELT_WORDS.items():
        latex = re.sub(pattern, respelt, latex)
    return latex


def _change(token: re.Match[str], text: Cursor) -> str | None:
    name = token[1]
    if name in _CHARACTERS:
        text.match(r"\{\}")
        return _CHARACTERS[name]
    if name == r"\begin" and text.match(r"\{array\}") and (given := text.take("om")):
        return f"\\begin{{array}}{{{columns.sides(given[1])}}}"
    if name in _FONTS and (rest := text.until(_END_OF_GROUP)) is not None:
        text.push(f"\\math{name[1:]}{{{rest}}}")
    elif name in _MACROS and (body := text.call(_MACROS[name])) is not None:
        text.push(body)
    else:
        return None
    return ""


def _fractions(latex: str) -> str:
    """Rewrite each `{a \\over b}` as `{\\frac{a}{b}}`."""
    while over := re.search(r"\\over(?![A-Za-z])", latex):
        # The numerator starts where the innermost group or cell round the `\\over` does.
        starts = [0, *(at.end() for at in re.finditer(r"(?<!\\)[{&]", latex[: over.start()]))]
        start = max((n for n in starts if find(latex, r"\\over(?![A-Za-z])", n)), default=0)
        text = Cursor(latex, over.end())
        below = text.until(_END_OF_GROUP) or ""
        latex = f"{latex[:start]}\\frac{{{latex[start : over.start()]}}}{{{below}}}{text.rest}"
    return latex
