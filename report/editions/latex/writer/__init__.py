"""The document's parts as LaTeX. What they need is in `epiessay.sty`, which travels with them."""

import re
from pathlib import Path

from report.document.origins import Origin
from report.document.writer import FalseClaim, Figure, Listing, Part, References, Table
from report.editions.latex import spelling
from report.editions.latex.writer import floats, listings

_PACKAGE = Path(__file__).with_name("epiessay.sty")
# A printed formula may use these, whether or not the author has loaded amsmath.
_OF_AMSMATH = re.compile(r"\\begin\{aligned\}|\\ensuremath\{.*\\(begin|text|operatorname|binom)\{")
_AMSMATH = (
    "\\AddToHook{begindocument/before}{\\ifdefined\\aligned\\else\\RequirePackage{amsmath}\\fi}\n"
)


class LatexWriter:
    def __init__(self) -> None:
        self._needs_package = self._needs_amsmath = False

    def spell(self, text: str) -> str:
        spelt = spelling.spelt(text)
        self._needs_package |= spelling.needs_package(text)
        self._needs_amsmath |= bool(_OF_AMSMATH.search(text))
        return spelt

    def number(self, text: str, origin: Origin) -> str:
        return text

    def part(self, part: Part) -> str:
        self._needs_package |= not isinstance(part, References)
        match part:
            case Figure():
                return floats.figure(part)
            case Table():
                return floats.table(part)
            case Listing():
                return listings.listing(part)
            case FalseClaim():
                return f"\\falseclaim{{{part.text}}}"
            case References():
                return r"\essayreferences{}"

    @property
    def opening(self) -> str:
        """The lines needed before \\documentclass by everything written so far."""
        package = f"\\RequirePackage{{{_PACKAGE.stem}}}\n"
        return package * self._needs_package + _AMSMATH * self._needs_amsmath

    @property
    def files(self) -> dict[str, bytes]:
        """The files needed beside the main file, by name."""
        return {_PACKAGE.name: _PACKAGE.read_bytes()} if self._needs_package else {}
