"""Countries by name, alias or ISO code. The table beside this file has its credits at the top."""

import csv
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from report.sources.series import LANGUAGES, bare_key, key

SOURCE = "Unicode's CLDR 49 (2026)"
SHORT = {"st": "saint", "rep": "republic", "dem": "democratic", "fed": "federated", "is": "islands"}
JOINING = {"the", "of", "and", "s"}
# Words that may come and go without changing which country is meant.
TITLES = {"republic", "islands", "island", "islamic", "kingdom", "mainland", "part", "sar"}


@dataclass(frozen=True)
class Country:
    name: str
    other_names: tuple[str, ...]
    alpha_2: str
    alpha_3: str
    sovereign: bool
    population: float


def _words(name: str) -> frozenset[str]:
    """'Korea, Rep.' has the words of 'Republic of Korea'."""
    return frozenset(SHORT.get(word, word) for word in key(name).split("_")) - JOINING


def _core(name: str) -> frozenset[str]:
    return _words(name) - TITLES


# From the strictest to the loosest. Every word counts, so 'New Mexico' is never Mexico.
LIKENESSES: list[Callable[[str], object]] = [bare_key, _words, _core]


@lru_cache(maxsize=4096)
def find(name: str) -> Country | None:
    return by_code(name) or by_name(name)


def by_code(code: str) -> Country | None:
    return _codes().get(code.replace(".", "").strip().upper())


def by_name(name: str) -> Country | None:
    name = re.sub(r"\[\d+\]", "", name)
    found = (_index(likeness).get(likeness(name)) for likeness in LIKENESSES)
    return next(filter(None, found), None)


IN_DISEASES = "guinea_worm|crimean_congo|hong_kong_flu"


def in_file_name(name: str) -> Country | None:
    """The one country that a name such as `data_UK_tot` or `new-zealand-cases` mentions."""
    words = re.findall(r"[^\W\d_]+", name)
    found = {by_code(word) for word in words if word.isupper() and not name.isupper()}
    names = {key(each): country for each, country in _names()}
    longest_first = "|".join(sorted(names, key=len, reverse=True))
    pattern = rf"(?<![^_])(?<!new_)(?<!northern_)({longest_first})(?![^_])"
    text = key(" ".join(words))
    text = re.sub(IN_DISEASES, "", text)
    if re.search("ebola|evd|virus(?<!coronavirus)", text):
        text = re.sub("(?<!south_)sudan|zaire", "", text)  # Species of the virus.
    found |= {names[each] for each in re.findall(pattern, text)}
    known = [country for country in found if country]
    return known[0] if len(known) == 1 else None


@cache
def _countries() -> list[Country]:
    lines = Path(__file__).with_suffix(".csv").read_text("utf-8").splitlines()
    return [
        Country(
            row["name"],
            tuple(filter(None, row["other_names"].split("|"))),
            row["alpha_2"],
            row["alpha_3"],
            sovereign=row["un_member"] == "1",
            population=float(row["population"]),
        )
        for row in csv.DictReader(line for line in lines if not line.startswith("#"))
    ]


@cache
def _codes() -> dict[str, Country]:
    codes = {code: each for each in _countries() for code in (each.alpha_2, each.alpha_3)}
    # The European Union has its own codes for two.
    return codes | {"UK": codes["GB"], "EL": codes["GR"]}


@cache
def _names() -> list[tuple[str, Country]]:
    from babel import Locale

    translations = [Locale(language).territories for language in LANGUAGES]
    return [
        (name, each)
        for each in _countries()
        for name in (each.name, *each.other_names, *(t.get(each.alpha_2) for t in translations))
        if name
    ]


@cache
def _index(likeness: Callable[[str], object]) -> dict[object, Country]:
    """A likeness that two countries share stands for neither."""
    found: defaultdict[object, set[Country]] = defaultdict(set)
    for name, country in _names():
        found[likeness(name)].add(country)
    return {form: each.pop() for form, each in found.items() if form and len(each) == 1}
