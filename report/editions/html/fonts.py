"""The part of Latin Modern Math that a page uses. Many phones have no font for formulas."""

import base64
import html
import io
import re
import string
import unicodedata
from pathlib import Path

from report.base import files
from report.base.cache import Cache
from report.editions import debian

_FILE = "usr/share/texmf/fonts/opentype/public/lm-math/latinmodern-math.otf"
_ELSEWHERE = "usr/local/texlive/*/texmf-dist/fonts/opentype/public/lm-math/latinmodern-math.otf"
# Always included, so few edits need a new subset. A browser makes single letters italic itself.
_USUAL = string.printable + "√∂∑∏∫−×≈≤≥±∞→ℎ𝜕𝜖𝜗𝜙𝜚𝜛" + "".join(map(chr, range(0x391, 0x3CA)))
_ITALICS = (*range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C))


def for_formulas(formulas: list[str], cache: Cache) -> str:
    """A WOFF file in base 64, or nothing if there is no formula or the machine lacks the font."""
    if not formulas or not (path := _font_file()):
        return ""
    used = html.unescape(re.sub(r"<[^>]*>", "", "".join(formulas)))
    letters = "".join(
        sorted({*used, *unicodedata.normalize("NFD", used), *_USUAL, *map(chr, _ITALICS)})
    )
    key = files.digest(files.checksum(path), letters)
    return cache.remember("font for formulas", key, str, lambda: _subset(path, letters))


def _font_file() -> Path | None:
    roots = [debian.installed("pandoc"), debian.installed("tex"), Path("/")]
    paths = [*(root / _FILE for root in roots if root), *sorted(Path("/").glob(_ELSEWHERE))]
    return next((path for path in paths if path.is_file()), None)


def _subset(path: Path, letters: str) -> str:
    from fontTools import subset, ttLib

    font = ttLib.TTFont(path, recalcTimestamp=False, recalcBBoxes=False)
    options = subset.Options(layout_features=["*"], hinting=False)
    options.drop_tables += ["FFTM"]
    cutter = subset.Subsetter(options)
    cutter.populate(text=letters)
    cutter.subset(font)
    font.flavor = "woff"
    font.save(stream := io.BytesIO())
    return base64.b64encode(stream.getvalue()).decode()
