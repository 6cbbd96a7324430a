"""A disease and its delays: as pathogens.toml gives them, or as the user does."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import msgspec

from model.arrays import Array
from model.checks import InputError
from model.delays import Delays, Gamma, convolve, discretise
from report.epi.surveillance import meaning
from report.epi.surveillance.meaning import words
from report.errors import suggest

DELAYS = {
    "infectiousness": "infection to passing it on",
    "incubation": "infection to symptoms",
    "illness": "symptoms to death",
    "reporting": "symptoms to a case's report or admission",
}
# With no disease, these set only how smooth the growth rate is and which weeks count as the first.
NOMINAL_GENERATION, NOMINAL_LAG = Gamma(7, 0.6), Gamma(3, 0.6)
NO_DISEASE = (
    "R depends on the disease, and neither the file's name nor its headings name one. "
    "Give --disease NAME, or --infectiousness MEAN CV and --incubation MEAN CV."
)


@dataclass(frozen=True)
class CitedDelay(Gamma):
    """`papers` are keys of `PAPERS`. A delay that was given or assumed has none."""

    papers: tuple[str, ...] = ()


@dataclass(frozen=True)
class Pathogen:
    """A disease. `delays` has the known ones of `DELAYS`, and `given` names what the user set.

    `named` is false if no disease was named or `inferred` from the file.
    A `seasonal` disease comes in a wave each year.
    """

    name: str
    delays: dict[str, CitedDelay]
    also_called: tuple[str, ...] = ()
    fatality: float | None = None
    fatality_papers: tuple[str, ...] = ()
    seasonal: bool = False
    named: bool = True
    inferred: bool = False
    given: list[str] = field(default_factory=list)

    @property
    def known(self) -> bool:
        """Whether it has the delays that R needs."""
        return {"infectiousness", "incubation"} <= self.delays.keys()

    @property
    def generation(self) -> float:
        """The mean number of days from one infection to the next."""
        return self.delays.get("infectiousness", NOMINAL_GENERATION).mean

    @property
    def guessed(self) -> bool:
        """Whether the generation time is only a default, as in a released brief starter."""
        return self.known and not self.named and "infectiousness" not in self.given

    @property
    def dies_like_covid(self) -> bool:
        """Whether deaths follow cases as they did in the counts that the forecast learnt from."""
        return self.name == "COVID-19" and not {"illness", "fatality"} & {*self.given}

    def lag(self, quantity: str) -> Array:
        """Daily probabilities of the time from infection to the day on which it is counted."""
        if not self.known:
            raise InputError(NO_DISEASE)
        to_symptoms = self.delays["incubation"].daily()
        if quantity == "deaths":
            return convolve(to_symptoms, self._illness().daily())
        reporting = self.delays.get("reporting")
        return convolve(to_symptoms, reporting.daily()) if reporting else to_symptoms

    def discretised(self) -> Delays:
        return discretise(self.delays["infectiousness"], self.delays["incubation"], self._illness())

    def describe(self) -> str:
        """Lines for standard error, with each figure's source."""
        origin = ", from the file's name or headings" if self.inferred else ""
        lines = [f"Disease: {self.name if self.named else 'not named'}{origin}"]
        for name, delay in self.delays.items():
            source = "; ".join(PAPERS[key] for key in delay.papers)
            source = source or ("as given" if name in self.given else "assumed")
            lines.append(f"  {DELAYS[name]}: {delay.mean:g} days, CV {delay.cv:g} ({source})")
        return "\n".join(lines)

    def _illness(self) -> CitedDelay:
        if "illness" not in self.delays:
            raise InputError(
                f"No time from symptoms to death is built in for {self.name}. "
                "Give one with --illness MEAN CV."
            )
        return self.delays["illness"]


_PUBLISHED = msgspec.toml.decode(Path(__file__).with_suffix(".toml").read_bytes())
KNOWN = msgspec.convert(_PUBLISHED["diseases"], list[Pathogen])
PAPERS: dict[str, str] = _PUBLISHED["papers"]
UNNAMED = Pathogen("the disease", {}, named=False)
# The delay from symptoms to admission, assumed for any disease. It shifts R's dates, not its size.
_TO_ADMISSION = CitedDelay(4, 0.7)
_BY_WORD = {word: each for each in KNOWN for word in ["".join(words(each.name)), *each.also_called]}


def named(name: str) -> Pathogen:
    """The disease of this name, in any case and with any punctuation."""
    if found := _BY_WORD.get("".join(words(name))):
        return found
    raise InputError(
        f"No delays are built in for '{name}'. {suggest(name, (each.name for each in KNOWN))} "
        "For another disease, name none, and give its infectiousness and incubation."
    )


def chosen(name: str | None, headings: Iterable[str], files: Iterable[str]) -> Pathogen:
    """The disease of this name, or else the only one in the headings or in the files' names."""
    if name is not None:
        return named(name)
    for texts in (headings, files):
        found: dict[str, Pathogen] = {}
        for parts in map(words, texts):
            pairs = map("".join, pairwise(parts))
            found |= {_BY_WORD[w].name: _BY_WORD[w] for w in {*parts, *pairs} & _BY_WORD.keys()}
            if {"non", "not"} & {*parts}:
                return UNNAMED
        if "Omicron" in found:
            found.pop("COVID-19", None)
        if found:
            return replace(found.popitem()[1], inferred=True) if len(found) == 1 else UNNAMED
    return UNNAMED


def as_dated(pathogen: Pathogen, headings: Mapping[str, str]) -> Pathogen:
    """The pathogen with a delay from symptoms to admission, if cases are dated by admission."""
    event = meaning.event(headings.get("date", ""))
    if event == "admission" or (event != "onset" and meaning.admitted(headings)):
        return replace(pathogen, delays=pathogen.delays | {"reporting": _TO_ADMISSION})
    return pathogen


def with_delay(pathogen: Pathogen, name: str, mean: float, cv: float) -> Pathogen:
    delay = CitedDelay(mean, cv)
    delay.daily()
    return replace(pathogen, delays=pathogen.delays | {name: delay}, given=[*pathogen.given, name])


def with_fatality(pathogen: Pathogen, share: float) -> Pathogen:
    if not 0 < share <= 1:
        raise InputError(f"{share:g} is not a share above 0 and up to 1. For 2%, give 0.02.")
    given = [*pathogen.given, "fatality"]
    return replace(pathogen, fatality=share, fatality_papers=(), given=given)
