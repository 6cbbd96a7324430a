"""How a paragraph, table or formula differs from the part of the PDF that it was matched with."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import cache
from itertools import compress, count
from operator import ne
from typing import NamedTuple

from report.editions.pandoc.check.text import (
    ANY,
    BREAK,
    CELL,
    DOWN,
    ICON,
    LARGE,
    NOTE,
    RULE,
    THIN,
    UP,
    Text,
)

# The signs that are compared. Others, such as quotation marks and bullets, differ by font.
_SIGNS = set("-+±∓×÷=<>≤≥≪≫≈∝∞∂∇∈%‰/*†‡!?′→←$€£&#()[]{}|√")
_ARROWS = set("→←")
_TALL = set("()[]{}|√/")
# Large signs, primes and accents. TeX sets these before, after or between their letters,
# so they are compared letter by letter only if the totals of a whole unit differ.
_MOVABLE_SIGNS = re.compile("[∑∏∫∮^ˆ~∼≅′ˇˉ\u0300-\u0308\u030a-\u030c\u0327\u0331]")
# A PDF may build any other accent from a comma or a rule, so its text need not have that.
_ALWAYS_IN_A_PDF = set("∑∏∫^~′\u0307")
# At the start or end of a line of the PDF, these cannot be mere decoration.
_MEANINGFUL = set("-+±=<>≤≥%*")
_SAME_SIGN = str.maketrans(
    dict.fromkeys("‐‑‒–—−", "-")
    | dict.fromkeys("∼\u0303", "~")
    | dict.fromkeys("ˆ\u0302", "^")
    | dict.fromkeys("⁄∕\u0338", "/")
    | dict.fromkeys("⟶↦⟼↪⇒⟹⇔⟺↔⟷", "→")
    | dict.fromkeys("⟵⇐⟸", "←")
    | {"∗": "*", "∣": "|", "∥": "||", "‖": "||", "⩽": "≤", "⩾": "≥", "∮": "∫", "∶": ":"}
    | dict.fromkeys("ˉ\u0305\u0331", "\u0304")
    | {"≅": "~=", "≔": ":=", "≐": "=", "≜": "=", "⊨": "|=", "ˇ": "\u030c"}
)
_MOVE = f"[{UP}{DOWN}{BREAK}{CELL}{NOTE}{ANY}{LARGE}]"
# Letters are matched in overlapping groups of this size, since single ones match everywhere.
_GROUP = 4
_LONGEST_MARK, _NEAR = 3, 8


class Difference(NamedTuple):
    """A range of letters in each text, with their gaps. If both are empty, a gap differs."""

    start: int
    end: int
    printed_start: int
    printed_end: int


def differences(shown: Text, printed: Text, *, spaces: bool) -> list[Difference]:
    """Compare an edition's text with the PDF's. A lost space counts only if `spaces` is set."""
    found, unmatched = [], _unmatched_signs(shown, printed)
    at = printed_at = 0
    ends = len(shown.letters), len(printed.letters), 0
    for start, printed_start, size in [*matching(shown.letters, printed.letters), ends]:
        skipped = Difference(at, start, printed_at, printed_start)
        differs = (at, printed_at) != (start, printed_start)
        if differs and not _is_excused(skipped, shown, printed):
            found.append(skipped)
        at, printed_at, shift = start + size, printed_start + size, printed_start - start
        # The gap after a difference is a part of that difference.
        for n in _unequal(shown.gaps, printed.gaps, start + differs, start + (size or 1), shift):
            lost = spaces and _lacks_space(shown, n, printed, n + shift)
            if lost or not _gap_agrees(shown, n, printed.gaps[n + shift]):
                found.append(Difference(n, n, n + shift, n + shift))
        other_case = _unequal(shown.cased, printed.cased, start, at, shift)
        for n in range(start, at) if unmatched else other_case:
            if not _letter_agrees(shown, n, printed, n + shift, unmatched):
                found.append(Difference(n, n + 1, n + shift, n + shift + 1))
    return _merged(sorted(found))


def _unequal(
    ours: Sequence[str], theirs: Sequence[str], start: int, end: int, shift: int
) -> Iterator[int]:
    """Each position `n` from `start` to `end` at which `ours[n] != theirs[n + shift]`."""
    return compress(count(start), map(ne, ours[start:end], theirs[start + shift : end + shift]))


def _merged(found: list[Difference]) -> list[Difference]:
    """Merge differences within a word or two of each other, as at both ends of a subscript."""
    merged = found[:1]
    for each in found[1:]:
        if each.start - merged[-1].end <= _NEAR:
            merged[-1] = merged[-1]._replace(end=each.end, printed_end=each.printed_end)
        else:
            merged.append(each)
    return merged


def matching(ours: str, theirs: str) -> list[tuple[int, int, int]]:
    """The stretches that two strings share, in order: the start in each, and the length."""
    if ours == theirs:
        return [(0, 0, len(ours))]
    shared = SequenceMatcher(None, _groups(ours), _groups(theirs), False).get_matching_blocks()[:-1]
    blocks = [(0, 0, 0)]
    for start, other, size in [*shared, (len(ours), len(theirs), 0)]:
        # Lengthen the last stretch, and then this one backwards, for as long as letters agree.
        first, second, length = blocks.pop()
        length += _shared(ours[first + length : start], theirs[second + length : other])
        back = _shared(ours[first + length : start][::-1], theirs[second + length : other][::-1])
        blocks += [(first, second, length), (start - back, other - back, size + back)]
    return [block for block in blocks if block[2]]


def _shared(ours: str, theirs: str) -> int:
    """The length of the common prefix."""
    pairs = enumerate(zip(ours, theirs, strict=False))
    return next((n for n, (one, other) in pairs if one != other), min(len(ours), len(theirs)))


def _groups(letters: str) -> list[str]:
    return [letters[n : n + _GROUP] for n in range(len(letters) - _GROUP + 1)]


def _is_excused(difference: Difference, shown: Text, printed: Text) -> bool:
    """Whether a difference is only a footnote's mark, an icon or an unidentified glyph."""
    start, end, printed_start, printed_end = difference
    ours, theirs = shown.between(start, end), printed.between(printed_start, printed_end)
    extra = printed_end - printed_start - theirs.count(ICON)
    marks = re.findall(f"{NOTE}(\\d+){NOTE}", ours)
    if max(end - start - len("".join(marks)), extra) > _LONGEST_MARK:
        return False
    return NOTE in ours or (not extra and (start == end or ANY in theirs))


def _letter_agrees(shown: Text, here: int, printed: Text, there: int, unmatched: set[str]) -> bool:
    """Whether a letter agrees in case, and in the `unmatched` signs on it or just before it."""
    if shown.cased[here].isupper() != printed.cased[there].isupper():
        # A class may set words in capitals, but not a formula.
        in_formula = THIN in shown.gaps[here] and THIN in shown.gaps[here + 1]
        if in_formula or not _in_capitals(printed, there):
            return False
    # The first gap is shared with a neighbour.
    if not (unmatched and here) or {ANY, NOTE} & set(shown.gaps[here] + printed.gaps[there]):
        return True
    ours, theirs = (
        _movable_signs(text.gaps[n] + text.raw[text.offsets[n]])
        for text, n in ((shown, here), (printed, there))
    )
    return not any(
        ours[sign] != theirs[sign] and (theirs[sign] or LARGE not in printed.gaps[there])
        for sign in unmatched
    )


def _lacks_space(shown: Text, here: int, printed: Text, there: int) -> bool:
    """Whether the edition lost a space. OT1 fonts store the stroke of ł at a space's code."""
    lacks = not shown.gaps[here] and printed.gaps[there - 1 : there + 2] == ["", " ", ""]
    return lacks and shown.between(here, min(here + 1, len(shown.letters)))[:1] not in ("ł", "Ł")


def _in_capitals(text: Text, letter: int) -> bool:
    """Whether this letter is a capital, with no small letter joined to it."""
    start, end = letter - (not text.gaps[letter]), letter + 1 + (not text.gaps[letter + 1])
    return text.cased[max(start, 0) : end].isupper()


def _gap_agrees(shown: Text, position: int, printed: str) -> bool:
    gap, letters = shown.gaps[position].replace(THIN, ""), shown.letters
    before, after = letters[position - 1 : position], letters[position : position + 1]
    if not (before and after):
        return _edge_agrees(gap, printed, after)
    # The letters of TeX's logos are raised and lowered, and a large initial may be dropped.
    logo = "tex" in letters[max(position - 2, 0) : position + 5]
    logo |= position == 1 and not gap and letters[:3].isalpha() and len(letters) > 100
    if after.isdigit() and not _numbers_agree(gap, printed, before):
        return False
    return _signs_agree(gap, printed) and (logo or _baselines_agree(gap, printed))


def _edge_agrees(gap: str, printed: str, after: str) -> bool:
    """Compare a unit's first or last gap. Only the part on the unit's own line must match."""
    if {ANY, NOTE, LARGE} & set(gap + printed):
        return ANY in printed or not set(_signs(gap) - _signs(printed)) & _MEANINGFUL - {"*"}
    lines = printed.split(BREAK)
    own = lines[-1 if after else 0] if lines[1:] else ""
    if after.isdigit() and own.endswith(".") != gap.endswith(".") and lines[1:]:
        return False
    extra, lost = _signs(gap) - _signs(printed), _signs(own) - _signs(gap)
    return not (extra or set(lost) & _MEANINGFUL)


def _numbers_agree(gap: str, printed: str, before: str) -> bool:
    """Whether a gap before a digit keeps any decimal point, and keeps two cells apart."""
    for one, other in ((gap, printed), (printed, gap)):
        inside = before.isdigit() and one.endswith((".", ",", ":"))
        if inside and one[-1] not in other.translate(_SAME_SIGN):
            return False
        if one[-2:] in (" .", f"{CELL}.", "-.", "−.") and "." not in other:
            return False
    return not (before.isdigit() and CELL in gap and not printed)


@cache
def _signs_agree(gap: str, printed: str) -> bool:
    ours, theirs = _signs(gap), _signs(printed)
    both = gap + printed
    if ANY in both or NOTE in both:
        return True
    differing = set((ours - theirs) + (theirs - ours))
    if LARGE in both:
        differing -= _TALL
    if _ARROWS & set(ours) and _ARROWS & set(theirs):
        # TeX builds a long arrow from a short one and a minus or an equals sign.
        differing -= {"-", "=", "←"} | (set(ours & theirs) & _ARROWS)
    with_hyphen = {1: printed, -1: gap}.get(theirs["-"] - ours["-"], "")
    if re.match(f"-[ {RULE}]*{BREAK}", with_hyphen):
        # A word is hyphenated at the end of a line.
        differing -= {"-"}
    if f"′{BREAK}" in printed or re.search(f"{UP}′+(?![′{DOWN}])", gap):
        # TeX sets a prime before a subscript, even if it was written after it.
        differing -= {"′"}
    return not differing


@cache
def _baselines_agree(gap: str, printed: str) -> bool:
    """Whether both gaps move the baseline alike (10⁵ is not 105), or either is unclear."""
    moves = [re.findall(_MOVE, each) for each in (gap, printed)]
    return moves[0] == moves[1] or any(each not in ([], [UP], [DOWN]) for each in moves)


@cache
def _signs(gap: str) -> Counter[str]:
    plain = re.sub("--+", "-", unicodedata.normalize("NFKD", gap).translate(_SAME_SIGN))
    return Counter(each for each in plain if each in _SIGNS)


def _unmatched_signs(shown: Text, printed: Text) -> set[str]:
    """The large signs and accents that one text has more of than the other."""
    ours, theirs = _movable_signs(shown.raw), _movable_signs(printed.raw)
    unsure = LARGE in printed.raw or ANY in printed.raw
    return set(theirs - ours) | (set() if unsure else set(ours - theirs) & _ALWAYS_IN_A_PDF)


def _movable_signs(raw: str) -> Counter[str]:
    signs = _MOVABLE_SIGNS.findall(unicodedata.normalize("NFKD", raw))
    return Counter(sign.translate(_SAME_SIGN)[0] for sign in signs)
