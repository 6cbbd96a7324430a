"""Code in LaTeX. It is not verbatim, so that it works on a slide and inside any macro."""

import re

from report.document.writer import Listing

# A typewriter font has every ASCII character in its usual place, but for the two quotes.
_QUOTES = {"'": r"\epiquote{13}\textquotesingle{}", "`": r"\epiquote{18}\textasciigrave{}"}
_SPECIAL = re.compile(r"""[#$%&_{}\\~^<>|"'`]|[-,](?=[-,])|[:;!?](?=.)| """)
_LONGEST_WORD = 12


def listing(part: Listing) -> str:
    lines = []
    for line in part.lines:
        text = "".join(piece for _, piece in line)
        indent = len(text) - len(text.lstrip(" "))
        pieces = "".join(
            f"\\epirole{{{role}}}{{{_spelt(piece)}}}" if role else _spelt(piece)
            for role, piece in line
        )
        lines.append(f"\\epiline{{{min(indent, 24)}}}{{{pieces}}}\n")
    return f"\\begin{{epilisting}}\n{''.join(lines)}\\end{{epilisting}}\n"


def _spelt(code: str) -> str:
    """`code` as LaTeX. A long word, such as a URL, may break rather than run off the page."""
    words = re.findall(rf"[^ ]{{1,{_LONGEST_WORD}}}| ", code)
    spelt = [_SPECIAL.sub(_character, word) for word in words]
    return "".join(
        text + (r"\epibreak{}" if len(word) == _LONGEST_WORD else "")
        for word, text in zip(words, spelt, strict=True)
    )


def _character(found: re.Match[str]) -> str:
    return "\\ " if found[0] == " " else _QUOTES.get(found[0], f"\\epichar{{{ord(found[0])}}}")
