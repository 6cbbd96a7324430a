"""Finds a country's two-letter ISO code from a name, alias or code, using pycountry and Babel."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from functools import cache, lru_cache

from report.sources.words import DATA, LANGUAGES, bare_key, key, only_says, vocabulary


def _words(name: str) -> frozenset[str]:
    """A name's words in any order, so that 'Korea, Rep.' matches 'Republic of Korea'."""
    spelt = (DATA["abbreviations"].get(word, word) for word in key(name).split("_"))
    return frozenset(spelt) - vocabulary("joining")


@lru_cache(maxsize=4096)
def find(name: str) -> str | None:
    return _codes().get(name.replace(".", "").strip().upper()) or by_name(name)


def by_name(name: str) -> str | None:
    """The code of the country with this name. Every word must match: New Mexico is not Mexico."""
    name = re.sub(r"\[\d+\]", "", name)
    return _index(bare_key).get(bare_key(name)) or _index(_words).get(_words(name))


def are_mostly_countries(names: Collection[str]) -> bool:
    return 2 * sum(bool(find(name)) for name in names) > len(names)


def in_file_name(name: str) -> str | None:
    """The name of the one country that `data_UK_tot` or `new-zealand-cases` mentions."""
    words = re.findall(r"[^\W\d_]+", name)
    found = {_codes().get(word) for word in words if word.isupper() and not name.isupper()}
    text = re.sub("|".join(vocabulary("named_for_countries")), "", key(" ".join(words)))
    if re.search("ebola|evd|virus(?<!coronavirus)", text):
        text = re.sub("(?<!south_)sudan|zaire", "", text)  # Species of the virus.
    if not only_says(text, "counting dating sheet"):  # Loading the names is slow.
        names = {str(name): code for name, code in _index(key).items() if str(name) in text}
        longest_first = "|".join(sorted(names, key=len, reverse=True))
        pattern = rf"(?<![^_])(?<!new_)(?<!northern_)({longest_first})(?![^_])"
        found |= {names.get(each) for each in re.findall(pattern, text)}
    return next(x for x, code in _names() if code in found) if len(found - {None}) == 1 else None


@cache
def _codes() -> dict[str, str]:
    import pycountry

    codes = {code: x.alpha_2 for x in pycountry.countries for code in (x.alpha_2, x.alpha_3)}
    # Kosovo has no official code, and the European Union has its own for two countries.
    return codes | {"XK": "XK", "XKX": "XK", "UK": "GB", "EL": "GR"}


@cache
def _names() -> list[tuple[str, str]]:
    """Each name and its country, with the usual English names first."""
    import pycountry
    from babel import Locale

    codes = sorted(set(_codes().values()))
    spoken = [Locale(language).territories for language in LANGUAGES]
    names = [(territories[code], code) for territories in spoken for code in codes]
    for country in pycountry.countries:
        forms = (getattr(country, form, None) for form in ("name", "official_name"))
        names += [(name, country.alpha_2) for name in forms if name]
    return names + [(name, code) for code, aliases in DATA["countries"].items() for name in aliases]


@cache
def _index(form: Callable[[str], object]) -> dict[object, str]:
    """Map `form(name)` to a country's code, leaving out any form that two countries share."""
    found: defaultdict[object, set[str]] = defaultdict(set)
    for name, code in _names():
        found[form(name)].add(code)
    return {name: each.pop() for name, each in found.items() if name and len(each) == 1}
