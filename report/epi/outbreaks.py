"""The two outbreaks that the studies in `core/` fit, and the windows of those fits."""

from dataclasses import dataclass
from datetime import date

from report.epi.places import Region, refuse_repeats
from report.sources import Series
from report.study import Count, Day, Inputs, Table


class Entry(Region, frozen=True, kw_only=True):
    start: date


class Outbreaks(Table, frozen=True):
    places: tuple[Entry, Entry]


class GrowthWindow(Table, frozen=True):
    window: tuple[Day, Day]


class OnsetSettings(Table, frozen=True):
    days: tuple[Count, Count]


@dataclass(frozen=True)
class Outbreak:
    """One of the two places. `series` starts on its day 0, and `published` has all its data."""

    key: str
    name: str
    population: float
    series: Series
    published: Series


def read(inputs: Inputs) -> list[Outbreak]:
    """The places of `[[outbreaks.places]]`, with their counts."""
    entries, found = inputs.settings(Outbreaks, "outbreaks").places, []
    with inputs.blame("outbreaks.places[1]"):
        refuse_repeats([entry.place for entry in entries])
    for index, entry in enumerate(entries):
        with inputs.blame(f"outbreaks.places[{index}]"):
            published = entry.read(inputs)
            published.total("deaths")
        with inputs.blame(f"outbreaks.places[{index}].start"):
            series = published.between(entry.start)
        found.append(Outbreak(entry.key, entry.place, entry.population, series, published))
    return found
