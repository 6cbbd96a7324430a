"""`epiessay fit`: the growth rate, the doubling time and the onset fit of one place."""

import json
from argparse import ArgumentParser, Namespace
from typing import Any

from model.checks import InputError
from report.base import console
from report.cli import options
from report.cli.counts import disease
from report.epi.surveillance import beginning
from report.epi.surveillance.subject import Subject, Unsupported
from report.errors import UserError

_TRY_RT = "For R through time, run `epiessay rt`."


def arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... [--place P] [--start DATE] [--days N] [--json] [options]"
    disease.arguments(parser)
    add = parser.add_argument
    add("--start", metavar="DATE", type=options.iso_date, help="day 0 of the fit, as 2020-02-01")
    add("--days", metavar="N", type=options.at_least(4), help="the length of the fit")
    add("--set-aside", metavar="N", type=options.at_least(0), help="early deaths to leave out")
    add("--json", action="store_true", help="print JSON")


def run(given: Namespace) -> None:
    subject = disease.subject(given, population=True)
    disease.require(subject)
    disease.warn(subject.warnings)
    chosen = given.start and given.days
    try:
        found = _fit(subject, given)
    except InputError as error:
        window_cannot_help = chosen or getattr(error, "reason", "") in ("coarse", "unknown")
        advice = "" if window_cannot_help else " To choose the window, give --start and --days."
        raise UserError(
            subject.series.place, f"{error}{advice * ('deaths' in subject.quantities)}"
        ) from None
    if found["growth"] and found["growth"]["levelled"]:
        what = found["growth"]["of"]
        console.warn(f"New {what} stopped rising within these days, so R is unreliable. {_TRY_RT}")
    if found["R"] is not None and not chosen:
        aside = f" --set-aside {found['strays']:.0f}" if found["strays"] else ""
        console.say(f"Chose the window --start {found['start']} --days {found['days']}{aside}")
    if found.get("strays") and given.set_aside is None:
        console.warn("Deaths from before a long lull are left out. --set-aside 0 keeps them.")
    print(json.dumps(found, indent=2, default=str) if given.json else _as_text(found))


def _fit(subject: Subject, given: Namespace) -> dict[str, Any]:
    population = subject.population and subject.population.size
    found: dict[str, Any] = {"place": subject.series.place, "population": population}
    found |= dict.fromkeys(["R", "I0", "rms"])
    no_onset = None
    if "deaths" in subject.quantities:
        try:
            deaths = beginning.fit_deaths(subject, given.start, given.days, given.set_aside)
        except Unsupported as obstacle:
            if obstacle.reason == "under way":
                no_onset = obstacle
            elif obstacle.reason != "unknown" or "cases" not in subject.quantities:
                raise
            console.warn(f"{obstacle} {_TRY_RT}")
        else:
            growth = {"of": "deaths", **deaths.slope.describe(subject)}
            return found | deaths.describe() | {"growth": growth}
    elif given.start or given.days or given.set_aside:
        raise InputError("--start, --days and --set-aside need deaths, and there are none.")

    if "cases" in subject.quantities:
        try:
            slope = beginning.fit_cases(subject)
        except Unsupported as obstacle:
            if obstacle.reason != "under way" and not no_onset:
                raise
            if not no_onset:
                no_onset = obstacle
                console.warn(f"{obstacle} {_TRY_RT}")
        else:
            console.warn(
                "The onset fit needs deaths that grow, so only the cases' growth is given."
            )
            if slope.strays:
                console.warn("Cases from before a long lull are left out.")
            return found | {"growth": {"of": "cases", **slope.describe(subject)}}
    return found | {"growth": None, "note": f"{no_onset} {_TRY_RT}"}


def _as_text(found: dict[str, Any]) -> str:
    growth = found["growth"]
    if growth is None:
        return f"{found['place']}: no onset to fit. {found['note']}"
    lines = [
        f"{found['place']}: growth of {growth['of']}, {growth['first']} to {growth['last']}",
        f"  growth rate    {growth['rate']:.3f} a day",
    ]
    if growth["doubling_time"]:
        lines += [
            f"  doubling time  {growth['doubling_time']:.1f} days",
            f"  implied R      {growth['R']:.2f}",
        ]
    if found["R"] is not None:
        initial = f"{found['I0']:,.0f}" if found["I0"] >= 100 else f"{found['I0']:.3g}"
        verdict = " (a poor fit)" if found["poor"] else ""
        lines += [
            f"Onset fit, {found['days']} days from {found['start']}",
            f"  R              {found['R']:.2f}",
            f"  I0             {initial}",
            f"  rms            {found['rms']:.2f} in ln deaths{verdict}",
        ]
    return "\n".join(lines)
