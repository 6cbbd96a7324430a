"""Builds the tree of places in all the tables, and finds the one that a user means by a name."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from report.errors import UserError, suggest
from report.sources import countries
from report.sources.apply.table import Address, Applied
from report.sources.words import bare_key


@dataclass(eq=False)
class Place:
    """A place and its regions. `number` is its id in the long table. The address () is the root."""

    address: Address
    number: int
    regions: dict[str, "Place"] = field(default_factory=dict)
    codes: list[str] = field(default_factory=list)
    population: float | None = None

    @property
    def name(self) -> str:
        return self.address[-1] if self.address else "Total"

    @property
    def country(self) -> str | None:
        """This place's code if it is a country. A region's name is never read as a code."""
        find = countries.by_name if len(self.address) > 1 else countries.find
        return next(filter(None, map(find, [self.name, *self.codes])), None)

    def within(self) -> list["Place"]:
        return [each for region in self.regions.values() for each in (region, *region.within())]


class Gazetteer:
    """All the places. `numbers[t][i]` is the number of the place at address i of table t.

    A table with no places is about the country in its file's name, or else the only other place.
    """

    def __init__(self, tables: Sequence[Applied]) -> None:
        self.tables, self.world, self.all = tables, Place((), -1), list[Place]()
        numbers = {table: self._add(table, ()) for table in tables if table.addresses != [()]}
        self.nameless = not numbers
        names = {x: countries.in_file_name(x.sheet.name) for x in tables if x not in numbers}
        self.notes = [f"{x.sheet.where}: taken to be about {y}" for x, y in names.items() if y]
        for table in sorted(names, key=lambda table: not names[table]):
            known = [each.name for each in self.world.regions.values()] or [table.sheet.name]
            if not names[table] and len(known) > 1:
                raise table.sheet.error("This names no place, unlike the others. Read it apart.")
            numbers[table] = self._add(table, (names[table] or known[0],))
        self.numbers = [numbers[table] for table in tables]

    def _add(self, table: Applied, default: Address) -> list[int]:
        """Add a table's places and return their numbers. Spellings merge only across tables."""
        own = {_tidy(name).casefold() for address in table.addresses for name in address}
        others = [x for x in self.all[::-1] if x.name.casefold() not in own]
        respelt = {(x.address[:-1], bare_key(x.name)): x for x in others}
        renamed, numbers = {x.country: x for x in others if len(x.address) == 1 and x.country}, []
        for index, address in enumerate(table.addresses):
            place = self.world
            for name in map(_tidy, address or default):
                found = place.regions.get(name.casefold())
                if others and not found:
                    country = countries.find(name) if renamed and place is self.world else None
                    found = respelt.get((place.address, bare_key(name)), renamed.get(country or ""))
                if not found:
                    found = Place((*place.address, name), len(self.all))
                    place.regions[name.casefold()] = found
                    self.all.append(found)
                place = found
            place.codes += filter(None, table.codes.get(index, []))
            place.population = place.population or table.populations.get(index)
            numbers.append(place.number)
        return numbers

    @cached_property
    def names(self) -> dict[str, Place]:
        """Map a unique name to each place. Names that clash become 'Region, Country'."""
        uses = Counter(place.name.casefold() for place in self.all)
        return {
            ", ".join(place.address[::-1]) if uses[place.name.casefold()] > 1 else place.name: place
            for place in sorted(self.all, key=lambda place: len(place.address))
        }

    def match(self, wanted: str, where: str) -> str | None:
        """The key of `names` that is meant: by spelling, else the file's codes, else an alias."""
        folded, letters = _tidy(wanted).casefold(), bare_key(wanted) or wanted
        tests: list[Callable[[str, Place], object]] = [
            lambda name, _: name.casefold() == folded,
            lambda name, _: bare_key(name) == letters,
            lambda _, x: letters in (bare_key(x.name), bare_key("".join(x.address[::-1]))),
            lambda _, x: len(x.address) == 1 and letters in map(bare_key, x.codes),
            lambda _, x: len(x.address) == 1 and x.country == (countries.find(wanted) or ""),
            lambda _, x: x.country == (countries.find(wanted) or ""),
        ]
        for test in tests:
            found = [name for name, place in self.names.items() if test(name, place)]
            if len(found) > 1:
                raise UserError(where, f"'{wanted}' could be several places. {suggest('', found)}")
            if found:
                return found[0]
        return None


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).replace("_", " ").split()) or name
