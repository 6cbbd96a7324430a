"""Reads a forecast hub's `tasks.json`: its names for targets, places and dates, and quantiles.

The format is the hubverse's. What the file leaves open, the user must say with `--task`.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, lru_cache
from pathlib import Path
from typing import Annotated

import msgspec

from report.epi.surveillance.subject import Subject
from report.errors import UserError, suggest
from report.sources import Dataset, countries, key

Value = str | int | float
Level = Annotated[float, msgspec.Meta(gt=0, lt=1)]
# The states' postal codes, in the order of their FIPS numbers from 01. A dash is a number not used.
_STATES = (
    "AL AK - AZ AR CA - CO CT DE DC FL GA - HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV "
    "NH NJ NM NY NC ND OH OK OR PA - RI SC SD TN TX UT VT VA - WA WV WI WY"
)
_FIPS = {f"US-{state}": f"{number:02}" for number, state in enumerate(_STATES.split(), start=1)}
_FIPS |= {"US-AS": "60", "US-GU": "66", "US-MP": "69", "US-PR": "72", "US-VI": "78"}
_NO_COUNT = re.compile(r"\b(per|rate|percent\w*|prop\w*|cum\w*)\b", re.IGNORECASE)
_ENDS = "target_end_date"


class Values(msgspec.Struct):
    required: list[Value] | None = None
    optional: list[Value] | None = None

    @property
    def allowed(self) -> list[str]:
        return [str(each) for each in (*(self.required or ()), *(self.optional or ()))]


class Output(msgspec.Struct):
    output_type_id: Values = msgspec.field(default_factory=Values)


class Target(msgspec.Struct):
    target_id: str
    target_name: str = ""
    target_units: str = ""
    time_unit: str | None = None


class Task(msgspec.Struct):
    task_ids: dict[str, Values]
    output_type: dict[str, Output]
    target_metadata: list[Target]


class Round(msgspec.Struct):
    round_id: str
    model_tasks: list[Task]


class Config(msgspec.Struct):
    rounds: list[Round]


@dataclass(frozen=True)
class Form:
    """How the hub wants one target. `round_id` is the column that dates a round.

    `told` has the user's values for any of the columns.
    """

    target: Target
    columns: dict[str, list[str]]
    levels: list[float]
    round_id: str
    told: Mapping[str, str]

    def today(self, subject: Subject) -> date:
        """The end of the hub's last whole week in the file. It is the same for every place."""
        series = subject.series
        end = _last_day(subject.dataset) if subject.dataset else subject.whole.end
        end -= timedelta(subject.left_out)
        weekly, ends = series.interval == "weekly", self.columns.get(_ENDS)
        if weekly and ends and (series.end - _date(ends[0])).days % 7:
            raise UserError(
                "--hub",
                f"The hub's weeks end on {_date(ends[0]):%A}s, but the file's on {series.end:%A}s.",
                suggestion="Give counts by the hub's weeks, or by day.",
            )
        if weekly or (not ends and "horizon" in self.told):
            return end - timedelta((end - series.end).days % 7)
        return end - timedelta((end - _date((ends or self.columns[self.round_id])[0])).days % 7)

    def tasks(self, place: str, today: date, weeks: int) -> dict[int, dict[str, str]]:
        """The task columns of each week after `today` that the hub takes, by its number from 0."""
        first = today + timedelta(7)
        origin, horizon = self._numbering(first)
        found = {self.round_id: str(origin), "target": self.target.target_id}
        if self.columns.get("location"):
            found["location"] = self.told.get("location") or self._location(place)
        tasks = {}
        for week in range(weeks):
            dated = {"horizon": str(horizon + week), _ENDS: str(first + timedelta(7 * week))}
            if all(dated[name] in self.columns[name] for name in dated.keys() & self.columns):
                tasks[week] = {name: self._value(name, found | dated) for name in self.columns}
        if not tasks:
            raise UserError("--hub", f"The round of {origin} takes no week from {first} on.")
        return tasks

    def _numbering(self, first: date) -> tuple[date, int]:
        """The round's date, and the horizon of the week that ends on `first`."""
        origin, horizon = self.told.get(self.round_id), self.told.get("horizon")
        if origin and horizon:
            if abs((first - _date(origin)).days - 7 * int(horizon)) > 14:
                raise UserError("--task", f"The week to {first} is far from the round of {origin}.")
            return _date(origin), int(horizon)
        if (first - _date(self.columns[self.round_id][0])).days % 7:
            raise UserError(
                "--hub",
                f"The hub's rounds are not dated on {first:%A}s, when the weeks end, and its "
                "tasks.json does not say how it numbers them.",
                suggestion=f"Give --task {self.round_id}=DATE, and --task horizon=N for the week "
                f"to {first}.",
            )
        if origin:
            return _date(origin), (first - _date(origin)).days // 7
        ahead = int(horizon or min(map(int, self.columns["horizon"]), key=lambda n: (n < 0, n)))
        return first - timedelta(7 * ahead), ahead

    def _value(self, name: str, found: Mapping[str, str]) -> str:
        allowed = self.columns[name]
        if not allowed:
            return "NA"
        value = found.get(name) or self.told.get(name) or (allowed[0] if len(allowed) == 1 else "")
        if not value:
            advice = f"Give --task {name}=VALUE. {suggest('', allowed)}"
            raise UserError("--hub", f"The hub also wants the {name}.", suggestion=advice)
        if value not in allowed:
            known = f"Its values run from {min(allowed)} to {max(allowed)}."
            raise UserError("--hub", f"The hub has no {name} {value}. {known}")
        return value

    def _location(self, place: str) -> str:
        allowed = self.columns["location"]
        named = [code for code in allowed if key(code).lstrip("0") == key(place).lstrip("0")]
        found = named or sorted(_codes(place) & set(allowed))
        if len(found) != 1:
            problem = f"could be {' or '.join(found)}" if found else "has no code"
            advice = "Use the hub's codes in the file, or give --task location=CODE."
            raise UserError(place, f"In this hub, it {problem}.", suggestion=advice)
        return found[0]


def read(path: Path, told: Mapping[str, str]) -> dict[str, list[Form]]:
    """Map "cases" and "deaths" to the hub's targets that each could be.

    They are the weekly counts that the hub takes as quantiles, or else the target that is `told`.
    """
    if not re.fullmatch(r"-?\d{1,3}", told.get("horizon", "0")):
        raise UserError("--task", f"The horizon is {told['horizon']}, but must be a whole number.")
    try:
        forms = _forms(path, told)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise UserError(str(path), f"This cannot be read as a hub's tasks.json: {error}.") from None
    known = {name for form in forms.values() for name in form.columns}
    for name in sorted(told.keys() - known):
        raise UserError("--task", f"The hub has no column {name}. {suggest(name, known)}")
    counts = [
        n for n, form in forms.items() if not _NO_COUNT.search(f"{n} {form.target.target_units}")
    ]
    chosen = [told["target"]] if "target" in told else counts
    if not chosen or chosen[0] not in forms:
        problem = f"There is no target {chosen[0]}" if chosen else "No target is a count"
        advice = f"If the file holds one of them, give --task target=NAME. {suggest('', forms)}"
        raise UserError(str(path), f"{problem} among the weekly quantiles.", suggestion=advice)
    found: dict[str, list[Form]] = {}
    for name in chosen:
        deaths = "death" in f"{name} {forms[name].target.target_name}".lower()
        found.setdefault("deaths" if deaths else "cases", []).append(forms[name])
    return found


def matched(targets: dict[str, list[Form]], quantities: Sequence[str]) -> dict[str, Form]:
    """The one target for each of a file's quantities that the hub takes."""
    found = {name: targets[name] for name in quantities if name in targets}
    if not found:
        raise UserError("--hub", f"The hub takes no forecast of {' or '.join(quantities)}.")
    for name, forms in found.items():
        if len(forms) > 1:
            names = " or ".join(f"'{form.target.target_id}'" for form in forms)
            raise UserError("--hub", f"The {name} could be {names}. Give --task target=NAME.")
    return {name: forms[0] for name, forms in found.items()}


def _forms(path: Path, told: Mapping[str, str]) -> dict[str, Form]:
    config = msgspec.json.decode(path.read_text(encoding="utf-8-sig"), type=Config)
    forms: dict[str, Form] = {}
    for round_id, task in ((r.round_id, task) for r in config.rounds for task in r.model_tasks):
        columns = {name: values.allowed for name, values in task.task_ids.items()}
        dates, quantiles = columns.get(round_id), task.output_type.get("quantile")
        if not (dates and quantiles and columns.get("horizon")):
            continue
        horizons = msgspec.convert(columns["horizon"], list[int], strict=False)
        columns["horizon"] = list(map(str, horizons))
        listed = quantiles.output_type_id
        levels = sorted(msgspec.convert(listed.required or listed.optional, list[Level]))
        for target in task.target_metadata:
            # A later round replaces an earlier one, unless another date was asked for.
            wanted = target.target_id not in forms or told.get(round_id, dates[0]) in dates
            if target.time_unit == "week" and wanted:
                forms[target.target_id] = Form(target, columns, levels, round_id, told)
    if not forms:
        raise UserError(str(path), "The hub takes no quantiles by week and horizon.")
    return forms


@lru_cache(maxsize=1)
def _last_day(dataset: Dataset) -> date:
    ends = []
    for place in dataset.places:
        with suppress(UserError):
            ends.append(dataset.series(place).end)
    return max(ends)


def _codes(place: str) -> set[str]:
    """The ISO and FIPS codes of every country, or part of one, that has this name or code."""
    names = key(place), key(f"US-{place}"), key(countries.find(place) or "")
    codes = {code for name in names for code in _iso_codes().get(name, ())}
    return codes | {_FIPS[code] for code in codes & _FIPS.keys()}


@cache
def _iso_codes() -> dict[str, set[str]]:
    import pycountry

    codes = {key(each.alpha_2): {each.alpha_2, each.alpha_3} for each in pycountry.countries}
    for part in pycountry.subdivisions:
        # Some names go on, as in "Wales [Cymru GB-CYM]".
        for name in part.code, re.split(r"[\[,]", part.name)[0]:
            codes.setdefault(key(name), set()).add(part.code)
    return codes


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise UserError("--hub", f"'{text}' is not a date such as 2025-01-04.") from None
