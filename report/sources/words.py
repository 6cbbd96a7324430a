"""Splits a heading or a label into words, and looks them up in the named lists of words.toml."""

import math
import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import filterfalse
from pathlib import Path

from report.sources.thresholds import LISTED, LONGEST

DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
# The languages in which the reader knows headings, months and names of countries.
LANGUAGES = ("en", "pt", "es", "it", "fr", "de")
UNSPACED_LANGUAGES = {"Chinese and Japanese", "Korean", "Thai"}


def listed(names: Sequence[str], most: int = LISTED) -> str:
    """'A, B and C', for a message. A long list is cut short."""
    shown = names if len(names) <= most else [*names[:most], f"{len(names) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def key(place: str) -> str:
    """The name of a place in results and file names: 'São Tomé' is 'sao_tome'."""
    letters = unicodedata.normalize("NFKD", place.casefold())
    if not letters.isascii():
        letters = "".join(filterfalse(unicodedata.combining, letters))
    return "_".join(re.findall(r"[^\W_]+", letters))


@lru_cache(maxsize=2**16)
def bare_key(name: str) -> str:
    """`key` without underscores, so that 'SierraLeone' and 'Sierra Leone' are alike."""
    return key(name).replace("_", "")


@cache
def vocabulary(names: str) -> frozenset[str]:
    """The words of the lists in words.toml that `names` names, such as "age sex"."""
    given = [word for name in names.split() for word in DATA["words"][name].split()]
    own = frozenset(key(word) for word in given if word[0] != "@")
    return own.union(*(vocabulary(word[1:]) for word in given if word[0] == "@"))


def says(text: str, names: str) -> bool:
    """Whether any word of the text is in the lists of words.toml that `names` names."""
    return not vocabulary(names).isdisjoint(words(text))


def only_says(text: str, names: str) -> bool:
    """Whether the text has words, and all are in the named lists."""
    return bool(words(text)) and words(text) <= vocabulary(names)


@lru_cache(maxsize=8192)
def words(text: str) -> frozenset[str]:
    """A text's words, translated if words.toml has a glossary. 'cumCases28' gives cum, cases."""
    return frozenset(words_in_order(text))


def words_in_order(text: str) -> list[str]:
    boundary = r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|\d+"
    text = re.sub(r"\([sS]\)", "", text[:LONGEST]).replace("%", " percent ")
    spaced = re.sub(boundary, " ", text)
    found = key(spaced).replace("_", " ").split()
    # Two capitals are a place's code in any language.
    if vocabulary("counting dating places").issuperset(found) or re.fullmatch("[A-Z]{2}", text):
        return found
    for language in DATA["glossary"]:
        unspaced = language in UNSPACED_LANGUAGES
        parts = found if not unspaced else [] if text.isascii() else _letters(spaced)
        if english := _translate(parts, _glossary(language), "" if unspaced else "_"):
            return english
    return found


def _translate(parts: list[str], glossary: dict[str, str], space: str) -> list[str]:
    """Translate `parts`, longest known phrase first. Return [] if any part is unknown."""
    english = []
    while parts:
        end = next((n for n in range(len(parts), 0, -1) if space.join(parts[:n]) in glossary), 0)
        if not end:
            return []
        english.append(glossary[space.join(parts[:end])])
        parts = parts[end:]
    return english


def _letters(text: str) -> list[str]:
    """A text's letters and digits. Unlike `key`, this keeps the marks that are Thai's vowels."""
    text = unicodedata.normalize("NFKC", text.casefold())
    return [each for each in text if unicodedata.category(each)[0] in "LMN"]


@cache
def _glossary(language: str) -> dict[str, str]:
    spell = (lambda x: "".join(_letters(x))) if language in UNSPACED_LANGUAGES else key
    entries = map(str.split, DATA["glossary"][language].split(";"))
    found = {spell(word): english for english, *foreign in entries for word in foreign}
    return {word: word for word in vocabulary("loanwords")} | found


def is_everyone(label: str) -> bool:
    """Whether a label marks the row for a whole, as 'Total' and 'All ages' do."""
    rest = words(label) - {"sexes", "grand", "general", "regions", "groups", "states"}
    return says(label, "everyone") and rest <= vocabulary("everyone age sex places")


def is_sum(label: str) -> bool:
    """Whether a label marks a row that adds up others, as 'Subtotal' and 'Total North' do."""
    return is_everyone(label) or says(label, "total") or "subtotal" in words(label)


def is_whole_place(name: str) -> bool:
    """Whether a name stands for all places together, as 'National' and 'World' do."""
    return is_everyone(name) or only_says(name, "whole_place total")


def age_band(label: str) -> tuple[float, float] | None:
    """The youngest and oldest age in a label such as '15-44', '65+' or '<5', if it is in years."""
    ages = [float(each) for each in re.findall(r"[0-9]{1,3}", label)]
    if not ages or re.search(r"(?i)\d\s*(m|d|w)(?!ore|ais|[aá]s|ehr)", label):
        return None
    if len(ages) == 2:
        return ages[0], math.inf if "+" in label or ages[1] >= 99 else ages[1]
    if re.search(r"(?i)<|≤|under|less|menor|moins|unter", label):
        return 0, ages[0]
    if re.search(r"(?i)[+>≥]|over|plus|older|more|m[aá]i?s", label):
        return ages[0], math.inf
    return None
