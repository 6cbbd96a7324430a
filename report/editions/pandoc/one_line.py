"""Formulas and superscripts as plain characters on one line, so that 10⁵ does not become 105."""

import re
import unicodedata
from xml.etree import ElementTree

_RAISED = str.maketrans(
    "0123456789+-−=()abcdefghijklmnoprstuvwxyz", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
)
_LOWERED = str.maketrans("0123456789+-−=()aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ")
# These signs need no raising: they read as note marks or primes on the baseline too.
_MARKS = "*∗†‡§¶′″, "
_FRACTIONS = {unicodedata.normalize("NFKC", sign): sign for sign in "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅐⅛⅜⅝⅞⅑⅒"}


def mathml(element: ElementTree.Element) -> str:
    """MathML on one line."""
    parts = [mathml(child) for child in element]
    match element.tag.rpartition("}")[2], parts:
        case "mphantom", _:
            return ""
        case "mspace", _:
            return " "
        case "msup", [base, raised]:
            return base + script("^", raised)
        case "msub" | "munder", [base, lowered]:
            return base + script("_", lowered)
        case "msubsup" | "munderover", [base, lowered, raised]:
            return base + script("_", lowered) + script("^", raised)
        case "mfrac", [above, below]:
            return _FRACTIONS.get(f"{above}⁄{below}") or f" {_grouped(above)}⁄{_grouped(below)} "
        case "msqrt", _:
            return f"√{_grouped(''.join(parts))}"
        case "mroot", [base, degree]:
            return f"{script('^', degree)}√{_grouped(base)}"
        case "mtr" | "mtable", _:
            return " ".join(parts)
    return (element.text or "") + "".join(parts)


def script(sign: str, text: str) -> str:
    """Write a superscript (`^`) or subscript (`_`) in Unicode, or failing that as `^(0.5)`."""
    small = _RAISED if sign == "^" else _LOWERED
    if sign == "^" and text == "∘":
        return "°"
    if all(ord(letter) in small or letter in _MARKS for letter in text):
        return text.translate(small)
    return f"{sign}({text})"


def _grouped(text: str) -> str:
    return text if re.fullmatch(r"[\d.,]+|.", text) else f"({text.strip()})"
