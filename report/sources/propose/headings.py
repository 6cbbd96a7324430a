"""Finds what a heading means. Every word must be known, so `cases_per_million` is not cases."""

import re
from functools import lru_cache
from itertools import permutations
from typing import Literal, NamedTuple

from report.hints import Quantity, Weeks
from report.sources.reading import Count, Kind, Measure
from report.sources.thresholds import FEW, LONGEST
from report.sources.words import DATA, key, only_says, says, vocabulary, words, words_in_order

# Deaths come first, because "confirmed deaths" are not cases.
QUANTITIES: tuple[Quantity, ...] = ("deaths", "recovered", "cases")
LEVELS = ("country", "region", "state", "province", "county", "city", "place")
Stated = Kind | Literal["unstated", "weekly"]


class Found(NamedTuple):
    """A `Count` that is still being proposed: its `kind` may be "unstated" or "weekly"."""

    quantity: Measure
    kind: Stated = "unstated"
    column: str = ""
    label: str = ""
    place: str = ""
    delay: int | None = None

    def as_count(self, kind: Kind, restarts: tuple[str, ...] = ()) -> Count:
        return Count(**self._replace(kind=kind)._asdict(), restarts=restarts)


@lru_cache(maxsize=4096)
def count_meaning(heading: str) -> Found | None:
    if len(heading) > LONGEST or re.fullmatch(r"[A-Z]{2}|[\d\W]*", heading):
        return None
    for phrase, word in DATA["phrases"].items():
        heading = re.sub(f"(?i){phrase}", f" {word} ", heading)
    if re.search(r"\d", heading):
        return None  # An age band, a year or a rate, as in `cases_0_9` or `cases/100000`.
    said = heading if only_says(heading, "counting positive") else ""
    # In Italy's files, 'totale positivi' are those who are ill today.
    positive = says(said, "positive") and not {"totale", "positivi"} <= words(said)
    quantity = mentioned_quantity(said) or ("cases" if positive else None)
    return Found(quantity, kind(said)) if quantity else None


def chosen_meaning(label: str) -> Found | None:
    """Like `count_meaning`, for a label that a user chose, which may be of suspected cases."""
    if says(label, "unconfirmed") and only_says(label, "counting unconfirmed"):
        return Found(mentioned_quantity(label) or "cases", kind(label))
    return count_meaning(label)


def joined_meaning(heading: str) -> tuple[Found, str] | None:
    """The meaning and the place in a heading such as `Cases_SierraLeone` or 'New York deaths'."""
    tokens = re.findall(r"[^\s_.:;,()/|]+", heading[:LONGEST])
    for cut in range(1, len(tokens)):
        for counted, rest in permutations([tokens[:cut], tokens[cut:]]):
            name, meaning = " ".join(rest).strip(" -–"), count_meaning(" ".join(counted))
            if meaning and _could_be_place(name):
                return meaning, name
    return None


def _could_be_place(name: str) -> bool:
    said = words_in_order(re.sub(r"^(New|El|La|Le) (?=\w)", "", name)) or ["total"]
    counting = {said[0], said[-1]} & vocabulary("counting") or re.search(r"\d", name)
    other = counting or says(name, "qualifying cases deaths recovered")
    return not other or bool(re.fullmatch("[A-Z]{2}", name))


def prose_meaning(text: str) -> Found | None:
    """The one quantity that a title mentions, or None. 'New cases' is daily, 'New York' is not."""
    said = words(text) - {"dc", "def", "fall"}
    named = [each for each in QUANTITIES if said & vocabulary(each) - {"confirmed"}]
    quantity = mentioned_quantity(" ".join(said))
    if quantity is None or len(named) > 1:
        return None
    if re.search(r"(^|_)new_(cases|deaths)", key(text)):
        return Found(quantity, "daily")
    return Found(quantity, "cumulative" if says(text, "cumulative total") else "unstated")


def mentioned_quantity(text: str) -> Quantity | None:
    return next((each for each in QUANTITIES if says(text, each)), None)


def kind(heading: str) -> Stated:
    """Whether a heading states new counts or totals. 'Total' ranks last: 'total new' is new."""
    kinds: list[Stated] = ["weekly", "cumulative", "daily"]
    stated = (each for each in kinds if says(heading, each))
    return next(stated, "cumulative" if says(heading, "total") else "unstated")


def heads_dates(heading: str) -> bool:
    return (only_says(heading, "dating") and says(heading, "moment")) or words(heading) == {"onset"}


def date_part(heading: str) -> str | None:
    """'year', 'month', 'week' or 'day', if the heading is of that part of a date alone."""
    if says(heading, "season") and len(words(heading)) <= FEW:
        return "year"
    # Tableau heads a part 'Year of Date'.
    said = re.sub(r"(?i) of .*date$", "", heading)
    named = [part for part in ("year", "month", "week", "day") if says(said, part)]
    alone = len(named) == 1 and only_says(said, "dating") and not says(said, "date start end")
    return named[0] if alone else None


def mentioned_part(heading: str) -> str | None:
    """Like `date_part`, but allows unknown words, as in 'Semana de inicio de fiebre'."""
    said = " ".join(words(heading) - {"se", "sem"})
    if len(words(heading)) >= 2 * FEW or says(said, "age cases deaths recovered"):
        return None
    return next((part for part in ("week", "month", "year") if says(said, part)), None)


def bound(heading: str) -> Literal["start", "end"] | None:
    """Whether a heading is of a period's "start" or "end". 'Start of symptoms' is neither."""
    if not only_says(heading, "dating"):
        return None
    if says(heading, "start") or key(heading) in ("week_of", "semana_del", "semaine_du"):
        return "start"
    return "end" if says(heading, "end") or key(heading) == "to" else None


def week_system(heading: str) -> Weeks | None:
    return "iso" if says(heading, "iso") else "mmwr" if says(heading, "mmwr") else None


def level(heading: str, *, coded: bool = False) -> int | None:
    """The index in LEVELS of a heading of place names (or codes, if `coded`), or None."""
    if lesser := re.fullmatch(r"(?i)(?:sub|health)[\W_]*region[\W_]*([12]?)", heading):
        return 2 if lesser[1] == "1" else 4
    if tier := re.fullmatch(r"(?i)(?:level|nuts|name|adm|admin)[ _]?([0-4])[ _]?(name)?", heading):
        return (0, 2, 4, 5, 6)[int(tier[1])]
    if not only_says(heading, f"filler places {'code' if coded else 'name'}"):
        return None
    if words(heading) & {"adm", "admin"} and re.search(r"(?i)\d\D+\d|\d\d|all", heading):
        return None  # Admissions at some ages.
    return next((rank for rank, name in enumerate(LEVELS) if says(heading, name)), None)


def is_population(heading: str) -> bool:
    banded = re.search(r"000|(?<!\d)\d\d?(?!\d)", heading) and "tcu" not in words(heading)
    plain = only_says(heading, "filler total population size") and not banded
    return plain and says(heading, "population")


def is_personal(heading: str) -> bool:
    """Whether this heads a fact about one person, unlike 'Age 0-4'."""
    return says(heading, "personal") and not re.search(r"\d\W*$", heading)
