"""What a heading means.

A heading is recognised only if every word of it is, so `new_cases_per_million` is not cases.
"""

import math
import re
from functools import lru_cache
from itertools import permutations
from typing import Literal, NamedTuple

from report.hints import Quantity, Weeks
from report.sources.cells import vocabulary as known
from report.sources.cells.glossary import in_english
from report.sources.cells.vocabulary import FILLER, KINDS, QUANTITIES, TOTAL, Kind
from report.sources.series import key

COUNTING = FILLER.union(known.DATE, TOTAL, *QUANTITIES.values(), *KINDS.values())
DATING = FILLER.union(known.MOMENT, known.YEAR, known.ABOUT_DATE)
FAMILIAR = COUNTING.union(DATING, *known.LEVELS)
VAGUE = {"patients", "pcr"}

# No heading of counts is longer, and the patterns would be slow on what is.
LONGEST = 200

Measure = Quantity | Literal["imports"]


class Meaning(NamedTuple):
    quantity: Measure
    kind: Kind
    doubtful: bool = False


@lru_cache(maxsize=4096)
def words(heading: str) -> frozenset[str]:
    """'cumCases28' gives cum and cases. Units such as '(n)' are words like any other."""
    return frozenset(_in_order(heading))


def _in_order(heading: str) -> list[str]:
    boundary = r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|\d+"
    spaced = re.sub(boundary, " ", re.sub(r"\([sS]\)", "", heading).replace("%", " percent "))
    said = key(spaced).replace("_", " ").split()
    return said if FAMILIAR.issuperset(said) else in_english(spaced) or said


def _run_together(heading: str, vocabulary: frozenset[str]) -> frozenset[str]:
    """Changing the case of `casosNovos` loses the boundary between its words."""
    letters = key(heading.replace("%", " percent")).replace("_", "")
    parts = _longest_first(vocabulary).findall(letters)
    # Short words alone can spell anything, as 'se', 'n' and 'do' may.
    return frozenset(parts if "".join(parts) == letters and any(part[3:] for part in parts) else ())


@lru_cache
def _longest_first(vocabulary: frozenset[str]) -> re.Pattern[str]:
    return re.compile("|".join(sorted((w for w in vocabulary if w[1:]), key=len, reverse=True)))


@lru_cache(maxsize=4096)
def count_meaning(heading: str) -> Meaning | None:
    if len(heading) > LONGEST or re.fullmatch("[A-Z]{2}", heading):
        return None
    heading = re.sub(r"(?i)(?<![a-z])to[\W_]*date$", " cumulative", heading)
    said = words(heading)
    if said >= {"tested", "positive"} and re.search(r"(?i)tested[\W_]*positive", heading):
        said -= {"tested"}
    if re.search(r"(per|by|each)[\W_]*(day|week|month)|por[\W_]*d[ií]a", heading, re.IGNORECASE):
        said = said - {"per", "each", "por", "day", "week", "month", "dia"} | {"daily"}
    if last_day := re.search(r"(?i)(last|past)?[\W_]*24[\W_]*h(ou)?r?s?", heading):
        return count_meaning(f"new {heading.replace(last_day[0], ' ')}")
    if re.search(r"28[\W_]*days", heading, re.IGNORECASE):
        said -= {"days", "within"}
    elif re.search(r"\d", re.sub(r"(?i)covid[\W_]*19|cov[\W_]*2|\[\d\]", "", heading)):
        return None  # An age band, a year or a rate, as in `cases_0_9` or `cases/100000`.
    if not said <= COUNTING | known.POSITIVE:
        pieces = [{word} & COUNTING or _run_together(word, COUNTING) for word in said]
        said = frozenset[str]().union(*pieces) if all(pieces) else frozenset()
    if said >= {"anzahl", "tot"} and not mentioned_quantity(said):
        said = said - {"tot"} | {"tote"}  # In German, the dead and not a total.
    if quantity := mentioned_quantity(said):
        return Meaning(quantity, kind(said))
    if said & known.POSITIVE and not {"totale", "positivi"} <= said:
        return Meaning("cases", kind(said), doubtful=True)
    return None


def chosen_meaning(label: str) -> Meaning | None:
    """Suspected cases are read only when a user asks for them."""
    said = words(label)
    if said & known.UNCONFIRMED and said <= COUNTING | known.UNCONFIRMED:
        return Meaning(mentioned_quantity(said) or "cases", kind(said))
    return count_meaning(label)


def is_wider(heading: str) -> bool:
    """Whether this may count more than confirmed cases, as 'suspected' or 'measles total' may."""
    said = words(heading)
    vague = said & (known.DISEASES | VAGUE) and said <= COUNTING | VAGUE
    return bool(said & known.UNCONFIRMED or (vague and not mentioned_quantity(said)))


def joined_meaning(heading: str) -> tuple[Meaning, str] | None:
    """The meaning and the place in a heading such as `Cases_SierraLeone` or 'New York deaths'."""
    tokens = re.findall(r"[^\s_.:;,()/|]+", heading)
    for cut in range(1, len(tokens) if len(tokens) < 12 else 0):
        for counted, rest in permutations([tokens[:cut], tokens[cut:]]):
            name, meaning = " ".join(rest).strip(" -–"), count_meaning(" ".join(counted))
            if meaning and could_be_place(name):
                return meaning, name
    return None


def could_be_place(name: str) -> bool:
    if re.fullmatch("[A-Z]{2}", name):
        return True
    said = _in_order(re.sub(r"^(New|El|La|Le) (?=\w)", "", name))
    qualifies = known.QUALIFYING.intersection(said) - {"unknown"} or mentioned_quantity(
        frozenset(said)
    )
    return bool(said) and not (
        qualifies or re.search(r"\d", name) or {said[0], said[-1]} & COUNTING
    )


def prose_meaning(text: str) -> Meaning | None:
    """The one quantity that a title mentions. 'New' must be beside it, unlike in 'New York'."""
    said = words(text) - {"dc", "def", "fall"}
    named = [each for each, names in QUANTITIES.items() if said & names - {"confirmed"}]
    quantity = mentioned_quantity(said)
    if quantity is None or len(named) > 1:
        return None
    is_new = re.search(r"(^|_)new_(cases|deaths)", key(text))
    return Meaning(quantity, "daily" if is_new else kind(said - KINDS["daily"] - KINDS["weekly"]))


def mentioned_quantity(said: frozenset[str]) -> Quantity | None:
    return next((quantity for quantity, names in QUANTITIES.items() if said & names), None)


def kind(said: frozenset[str]) -> Kind:
    """'Total new cases' are new, so 'total' counts only where no other word speaks."""
    stated = (name for name, names in KINDS.items() if said & names)
    return next(stated, "cumulative" if said & TOTAL else "unstated")


def is_value(heading: str) -> bool:
    """Whether this heads numbers without saying what they count, as 'value' does."""
    said = words(heading)
    if said & known.VALUE:
        said -= {"measure", "metric", "indicator", "observation", "obs"}
    return bool(said) and said <= FILLER.union(TOTAL, *KINDS.values())


def date_words(heading: str) -> frozenset[str]:
    """The words of a heading of dates, or of a part of them, and none for any other."""
    said = words(heading)
    if not said <= DATING:
        said = _run_together(heading, DATING - known.DISEASES - {"as"})
    return said if said & (known.MOMENT | known.YEAR) else frozenset()


def is_date(heading: str) -> bool:
    return bool(date_words(heading) & known.MOMENT) or words(heading) == {"onset"}


def date_part(heading: str) -> str | None:
    """Which one part of a date this heads, if it heads one alone."""
    parts = {"year": known.YEAR, "month": known.MONTH, "week": known.WEEK, "day": known.DAY}
    # Tableau heads a part 'Year of Date'.
    said = date_words(re.sub(r"(?i) of .*date$", "", heading))
    named = [part for part, names in parts.items() if said & names]
    if words(heading) & known.SEASON and len(words(heading)) <= 3:
        return "season"
    return (
        named[0] if len(named) == 1 and not said & (known.DATE | known.START | known.END) else None
    )


def mentioned_part(heading: str) -> str | None:
    """Likewise, if it has words that are not known, as 'Semana de inicio de fiebre' does."""
    said = words(heading)
    if len(said) > 5 or said & known.AGE or mentioned_quantity(said):
        return None
    parts = {"week": known.WEEK - {"se", "sem"}, "month": known.MONTH, "year": known.YEAR}
    return next((part for part, names in parts.items() if said & names), None)


def bound(heading: str) -> Literal["start", "end"] | None:
    """Which end of a period this heads. The start of symptoms is not that of a period."""
    said = date_words(heading) or words(heading)
    if not said <= DATING:
        return None
    if said & known.START or key(heading) in ("week_of", "w_c", "semana_del", "semaine_du"):
        return "start"
    return "end" if said & known.END or said == {"to"} else None


def week_system(text: str) -> Weeks | None:
    said = words(text) | date_words(text)
    return "iso" if said & known.ISO else "mmwr" if said & known.MMWR else None


def level(heading: str, *, coded: bool = False) -> int | None:
    """How narrow a kind of place this heads, if it heads their names, or if `coded`, codes."""
    if lesser := re.fullmatch(r"(?i)(?:sub|health)[\W_]*region[\W_]*([12]?)", heading):
        return 2 if lesser[1] == "1" else 4
    if tier := re.fullmatch(r"(?i)(?:level|nuts|name)[\W_]*([0-4])(?:[\W_]*name)?", heading):
        return (0, 2, 4, 5, 6)[int(tier[1])] if re.search("(?i)name|nuts", heading) else None
    said = words(heading)
    if not said <= FILLER.union(known.CODE if coded else known.NAME, *known.LEVELS):
        return None
    if re.search(r"\d\D+\d|\d\d", heading) and said & {"adm", "admin"}:
        return None  # Admissions at some ages.
    if numbered := re.search(r"(?i)adm(?:in)?[\W_]*([013])", heading):
        return {"0": 0, "1": 2, "3": 5}[numbered[1]]
    return next((rank for rank, names in enumerate(known.LEVELS) if said & names), None)


def is_code(heading: str) -> bool:
    said = words(heading)
    return bool(said & known.CODE) and said <= known.CODE | known.LEVELS[0]


def is_population(heading: str) -> bool:
    said = words(heading)
    about = FILLER | TOTAL | known.POPULATION | {"data", "estimated", "size", "tcu"}
    banded = re.search(r"000|(?<!\d)\d\d?(?!\d)", heading) and "tcu" not in said
    return bool(said & known.POPULATION) and said <= about and not banded


def is_stratum(heading: str) -> bool:
    return says(heading, known.AGE | known.SEX) and len(words(heading)) <= 3


def age_band(label: str) -> tuple[float, float] | None:
    """The youngest and oldest age in a label such as '15-44', '65+' or '<5'. Months are no use."""
    ages = [float(each) for each in re.findall(r"\d{1,3}", label)]
    if not ages or re.search(r"(?i)\d\s*(m|d|w)(?!ore|ais|[aá]s|ehr)", label):
        return None
    if len(ages) == 2:
        return ages[0], math.inf if "+" in label or ages[1] >= 99 else ages[1]
    if re.search(r"(?i)<|≤|under|less|menor|moins|unter", label):
        return 0, ages[0]
    return (
        (ages[0], math.inf)
        if re.search(r"(?i)[+>≥]|over|plus|older|more|m[aá]i?s", label)
        else None
    )


def is_personal(heading: str) -> bool:
    """Whether this heads a fact about one person, unlike 'Age 0-4'."""
    return says(heading, known.PERSONAL) and not re.search(r"\d\W*$", heading)


def is_tier(heading: str) -> bool:
    """Whether this heads kinds of place, as 'geo_type' does."""
    kind, said = {"type", "level", "resolution", "granularite"}, words(heading)
    return bool(said & kind and said - kind) and said <= kind.union({"geo"}, *known.LEVELS)


def is_disease(heading: str) -> bool:
    return says(heading, known.DISEASE) and words(heading) <= known.DISEASE | known.NAME


def says(heading: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(heading))


def is_everyone(label: str) -> bool:
    """Whether a cell marks the row for a whole, as 'Total' and 'All ages' do."""
    said = words(label)
    about = known.AGE.union(known.SEX, *known.LEVELS) | {"sexes", "grand", "general", "regions"}
    return bool(said & known.EVERYONE) and said <= known.EVERYONE | about | {"groups", "states"}


def is_sum(label: str) -> bool:
    """Whether a cell marks a row that adds up others, as 'Subtotal' and 'Total North' do."""
    return is_everyone(label) or says(label, TOTAL | {"subtotal"})


def is_whole_place(name: str) -> bool:
    """Whether this names all the places together, as 'National' and 'World' do."""
    said = words(name)
    return is_everyone(name) or (
        bool(said & known.WHOLE_PLACE) and said <= known.WHOLE_PLACE | TOTAL
    )
