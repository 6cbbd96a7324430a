"""What a file's headings say about its counts: what is counted, and by which date."""

import re
from collections.abc import Iterable, Mapping
from typing import Literal

from anyascii import anyascii

Event = Literal["onset", "specimen", "admission", "death", "report"]

# The beginnings of words, in the reader's languages. The first event that matches is taken.
_EVENTS: dict[Event, str] = {
    "report": "report|notif|publi|meld|declar",
    "onset": "onset|sympt|sintom|prodrom|rash|episode|erkrank|refdat",
    "specimen": "specimen|sampl|collect|swab|muestra|colet|prelev|preliev",
    "admission": "admis|admit|hospitali[sz]|hosp$|hospadm|ingres|interna[cd]|ricover",
    "death": "death|died|dead$|deceas|fatal|obito|defunc|fallec|dece[sd]|sterbe|verstorb",
}
_RECOVERED = "recov|recup|discharg|cur[ae]|surviv|gueri|guarit|genes"


def words(text: str) -> list[str]:
    """The words of a name such as newMeasles_cases.csv, in lower case and with no accents."""
    return [word.lower() for word in re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", anyascii(text))]


def event(heading: str) -> Event | None:
    """The event that a heading of dates names, if any."""
    return next((name for name in _EVENTS if names(name, [heading])), None)


def admitted(headings: Mapping[str, str]) -> bool:
    """Whether the file's "cases" are admissions to hospital."""
    return names("admission", [headings.get(role, "") for role in ("cases", "where")])


def names(name: Event, headings: Iterable[str]) -> bool:
    """Whether any of the headings mentions the event `name`."""
    return any(re.match(_EVENTS[name], word) for text in headings for word in words(text))


def outcome(text: str) -> Literal["died", "recovered", "alive"] | None:
    """Classify a line list's outcome. None if it is blank, unknown or negated, as 'not dead' is."""
    said = words(text)
    if {"not", "no", "non"} & {*said}:
        return None
    if names("death", [text]):
        return "died"
    if any(re.match(_RECOVERED, word) for word in said):
        return "recovered"
    return "alive" if {"alive", "vivo", "vivant"} & {*said} else None
