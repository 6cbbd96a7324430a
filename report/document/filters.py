"""Filters that format numbers, intervals, dates and lists. All work in text and in formulas.

They return `Latex`, which is not escaped again. A plain string that is added to it is escaped.
"""

import datetime
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from jinja2 import TemplateRuntimeError, Undefined, filters

from report.document import origins
from report.document.text import Atom, Latex, finite, joined, printed
from report.errors import suggest

_MONTHS = "January February March April May June July August September October November December"
MONTHS = _MONTHS.split()
_WORDS = "zero one two three four five six seven eight nine ten eleven twelve"
_EXACT = Context(prec=400, rounding=ROUND_HALF_UP)


def sig(value: float, figures: int = 2) -> Latex:
    """Round to significant figures: 2.4 or 63,000. Extreme sizes get a power of ten."""
    rounded = _significant(value, figures)
    return _digits(rounded) if -5 < rounded.adjusted() < 12 else power(value, figures)


def fixed(value: float, decimals: int = 0) -> Latex:
    return _digits(to_places(value, decimals))


def thousands(value: float) -> Latex:
    return fixed(value)


def percent(share: float, decimals: int = 0) -> Latex:
    return fixed(100 * finite(share), decimals) + "%"


def probability(value: float, decimals: int = 2, style: str = "fixed") -> Latex:
    """Format a probability. In place of 1 or 0, print >0.99 or <0.01 (or >99% or <1%)."""
    if style not in ("fixed", "percent"):
        raise TemplateRuntimeError(f"A probability's style is 'fixed' or 'percent', not '{style}'.")
    if not 0 <= finite(value) <= 1:
        raise TemplateRuntimeError(f"A probability lies from 0 to 1, but this is {value:.6g}.")
    least = 10.0 ** -(decimals + 2 * (style == "percent"))
    if least >= 1:
        raise TemplateRuntimeError("Ask for a probability to one decimal or more.")
    form = percent if style == "percent" else fixed
    if form(value, decimals) == form(0, decimals):
        return "<" + form(least, decimals)
    if form(value, decimals) == form(1, decimals):
        return ">" + form(1 - least, decimals)
    return form(value, decimals)


def power(value: float, figures: int = 2) -> Latex:
    rounded = _significant(value, figures)
    if not rounded:
        return Latex("0")
    exponent = rounded.adjusted()
    text = f"{rounded.scaleb(-exponent):f}{Atom.TIMES_TEN_TO}{exponent}{Atom.END_OF_POWER}"
    return Latex(text.replace("-", Atom.MINUS))


def plain(value: float) -> Latex:
    """Print all the number's digits, unrounded. This suits a setting, but not an estimate."""
    return _digits(_decimal(value).normalize())


def words(value: int) -> Latex:
    """Whole numbers up to twelve in words, and others in digits."""
    names = _WORDS.split()
    return Latex(names[int(value)]) if finite(value) in range(len(names)) else plain(value)


def span(
    estimate: Mapping[str, float], style: str = "sig", *digits: int, separator: str = ""
) -> Latex:
    """The ends of an interval: 3.5–4.3, or with the separator 'to', 3.5 to 4.3."""
    if not isinstance(estimate, Mapping) or not {"low", "high"} <= estimate.keys():
        if isinstance(estimate, Undefined):
            printed(estimate)  # This raises the error that names what is undefined.
        raise TemplateRuntimeError("An interval needs a value with a `low` and a `high`.")
    low, high = (apply(style, estimate[end], *digits) for end in ("low", "high"))
    if separator.strip() not in ("", "to"):
        return low + separator + high
    return low + Latex(Atom.TO if separator or estimate["low"] < 0 else Atom.RANGE) + high


def interval(
    estimate: Mapping[str, float],
    style: str = "sig",
    *digits: int,
    label: str = "",
    separator: str = "",
) -> Latex:
    """A median and its interval: 3.9 (3.5–4.3), or with a label, 3.9 (95% CrI 3.5–4.3)."""
    ends = span(estimate, style, *digits, separator=separator)
    opening = Latex(f"{Atom.TIE}(") + (label and label + Latex(Atom.TIE))
    return apply(style, estimate["median"], *digits) + opening + ends + ")"


def date(value: str | datetime.date, style: str = "long") -> Latex:
    """Format a date: 'long' is 23 March 2020, 'day' is 23 March, and 'short' is 23 Mar."""
    try:
        day = datetime.datetime.fromisoformat(str(value))
    except ValueError:
        raise TemplateRuntimeError(f"{value!r:.60} is not a date such as 2020-03-23.") from None
    month = MONTHS[day.month - 1]
    endings = {"long": f"{month} {day.year}", "day": month, "short": month[:3]}
    if style not in endings:
        raise TemplateRuntimeError(f"No date style '{style}'. {suggest(style, endings)}")
    return Latex(f"{day.day}{Atom.TIE}{endings[style]}")


def listing(items: Iterable[object], conjunction: str = "and") -> str:
    """Join items as in a sentence: a, b and c."""
    every = list(items)
    if len(every) < 2:
        return joined(every)
    return joined([joined(every[:-1], ", "), every[-1]], f" {conjunction} ")


def upper_first(text: str) -> str:
    """Capitalise the first letter. Unlike `capitalize`, this leaves the others alone."""
    # The text may begin with invisible marks of its origin.
    start = next((at for at, sign in enumerate(text) if origins.unmarked(sign)), 0)
    return text[:start] + text[start : start + 1].upper() + text[start + 1 :]


def apply(style: str, value: object, *arguments: object) -> Latex:
    return printed(named(style)(value, *arguments))


def named(style: str) -> Callable[..., str]:
    if style not in FILTERS:
        raise TemplateRuntimeError(f"No format '{style}'. {suggest(style, FILTERS)}")
    return FILTERS[style]


def _format(pattern: str, *items: Any, **by_name: Any) -> str:
    """Jinja's own `format`, except that NaN is an error and `Latex` is not escaped again."""
    given = (*items, *by_name.values())
    for number in (item for item in given if isinstance(item, float)):
        finite(number)
    if not isinstance(pattern, Latex) and any(isinstance(item, Latex) for item in given):
        # Escape the pattern's own text, but not its conversions such as %s.
        pieces = re.split(r"(%(?:\(\w+\))?[-#0 +\d.]*[a-zA-Z%])", pattern)
        pieces[::2] = map(printed, pieces[::2])
        pattern = Latex("".join(printed("%") if piece == "%%" else piece for piece in pieces))
    return filters.do_format(pattern, *items, **by_name)


def to_places(value: float, decimals: int) -> Decimal:
    return _decimal(value).quantize(Decimal(1).scaleb(-decimals), context=_EXACT)


def _decimal(value: float) -> Decimal:
    # Twelve figures drop the noise of binary arithmetic, so that 100 * 0.285 rounds as 28.5.
    return Decimal(value if isinstance(finite(value), int) else f"{value:.12g}")


def _significant(value: float, figures: int) -> Decimal:
    if figures < 1:
        raise TemplateRuntimeError("Ask for one significant figure or more, or use `fixed`.")
    rounded = Context(prec=figures, rounding=ROUND_HALF_UP).plus(_decimal(value))
    if not rounded:
        return Decimal(0)
    return rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - figures + 1), context=_EXACT)


def _digits(number: Decimal) -> Latex:
    return Latex(f"{number:z,f}".replace(",", Atom.THOUSANDS).replace("-", Atom.MINUS))


# These print one value, which keeps its origin. The others pass on what these give them.
_FORMATS = (sig, fixed, percent, probability, power, thousands, plain, words, date, upper_first)
FILTERS: dict[str, Callable[..., str]] = {
    **{each.__name__: origins.keeping_origin(each) for each in _FORMATS},
    **dict.fromkeys(("latex", "safe"), Latex),
    **dict.fromkeys(("e", "escape", "forceescape"), printed),
    "span": span,
    "interval": interval,
    "listing": listing,
    "join": joined,
    "format": _format,
}
