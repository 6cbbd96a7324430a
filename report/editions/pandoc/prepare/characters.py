"""Ligatures, accents, and the commands that print one character."""

import re
import unicodedata

_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”", "`": "‘", "'": "’", "~": "\xa0"}
_LIGATURE = re.compile("|".join(_LIGATURES))
_SPACES = {
    " ": "\N{NO-BREAK SPACE}",
    ",": "\N{SIX-PER-EM SPACE}",
    "thinspace": "\N{THIN SPACE}",
    **dict.fromkeys(("enspace", "enskip"), "\N{EN SPACE}"),
    **dict.fromkeys((";", ":", ">", "space"), " "),
    "quad": "\N{EM SPACE}",
    "qquad": "\N{EM SPACE}" * 2,
    **dict.fromkeys(("!", "-", "/", "@", "qed", "newblock", "rm", "sf"), ""),
}
# Each name is followed by what it prints.
_SIGNS = """
    $ $   % %   & &   # #   _ _   { {   } }   TeX TeX   LaTeX LaTeX   slash /   hyp -
    aa å   AA Å   ae æ   AE Æ   oe œ   OE Œ   o ø   O Ø   l ł   L Ł   ss ß   i ı   j ȷ
    pounds £   euro €   texteuro €   copyright ©   P ¶   S §   dots …   ldots …   vdots ⋮
    lq ‘   rq ’   textquoteleft ‘   textquoteright ’   textquotedblleft “   textquotedblright ”
    textquotesingle '   textquotedbl "   textasciigrave `   textasciitilde ~   textasciicircum ^
    textless <   textgreater >   textbar |   textbackslash \\   textunderscore _
    textdegree °   textcelsius ℃   textmu µ   textpm ±   texttimes ×   textminus −
    textperthousand ‰   textbullet •   textdagger †   textendash –   textemdash —
    checkmark ✓   faCheck ✓   faClose ✗
""".split()  # noqa: SIM905
_NAMED = _SPACES | dict(zip(_SIGNS[::2], _SIGNS[1::2], strict=True))
COMMANDS = {f"\\{name}": printed for name, printed in _NAMED.items()}
ACCENTS = {
    f"\\{name}": accent
    for name, accent in zip(
        "`'^~=u.\"hrHvdckbt",
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0309\u030a\u030b\u030c"
        "\u0323\u0327\u0328\u0331\u0361",
        strict=True,
    )
}


def without_german_shorthands(latex: str) -> str:
    """Spell out the umlauts and quotation marks that babel's German writes with `"`."""
    latex = re.sub(r"""(?<!\\)"([`'])""", lambda at: "„" if at[1] == "`" else "“", latex)
    return re.sub(r'(?<!\\)"([aouAOU])', r'\\"\1', latex)


def with_ligatures(text: str) -> str:
    return _LIGATURE.sub(lambda at: _LIGATURES[at[0]], text)


def accented(command: str, letters: str) -> str:
    """Accent the first letter. An accent over nothing, as in `\\~{}`, is the sign itself."""
    if not letters.strip():
        return command[1] if command[1] in "~^'`" else ACCENTS[command]
    first = letters[0].translate(str.maketrans("ıȷ", "ij"))
    return unicodedata.normalize("NFC", first + ACCENTS[command]) + letters[1:]
