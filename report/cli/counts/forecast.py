"""`epiessay forecast`: the coming weeks, in the hubverse's model-output columns."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from model.arrays import Array
from model.realtime import scoring
from model.realtime.forecasting import LONGEST
from report.cli.counts import answers
from report.epi.surveillance import hub, outlook
from report.epi.surveillance.subject import Subject
from report.errors import UserError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TARGETS = {"cases": "wk inc case", "deaths": "wk inc death", "admissions": "wk inc hosp"}


def arguments(parser: ArgumentParser) -> None:
    answers.arguments(parser)
    add = parser.add_argument
    about = f"weeks ahead, up to {LONGEST} ({scoring.HORIZON}, or {LONGEST} for a hub)"
    add("--horizon", metavar="N", type=int, choices=range(1, LONGEST + 1), help=about)
    add("--hub", metavar="CONFIG", type=Path, help="write it as this hub's tasks.json asks")
    about = "a value for one of the hub's columns, such as target or age_group; may be repeated"
    add("--task", metavar="NAME=VALUE", type=_pair, action="append", default=[], help=about)


def run(given: Namespace) -> None:
    if given.hub:
        told = dict(given.task)
        if given.all and "location" in told:
            raise UserError("--all", "--task location is for one place. Leave it out.")
        if given.output and given.output.resolve() == given.hub.resolve():
            raise UserError("-o", "The table would replace the hub's file. Name another.")
        answers.run(given, partial(_for_hub, hub.read(given.hub, told), given.horizon or LONGEST))
    elif given.task:
        raise UserError("--task", "This sets a column of a hub's table. Give --hub too.")
    else:
        answers.run(given, partial(_plain, given.horizon or scoring.HORIZON))


def _plain(weeks: int, subject: Subject) -> answers.Answer:
    made = outlook.make(subject, weeks=weeks)
    rows = []
    for name, coming in made.coming.items():
        for horizon, week in enumerate(coming, start=1):
            task = {
                "reference_date": made.today,
                "target": TARGETS[subject.noun(name)],
                "horizon": horizon,
                "location": subject.series.place,
                "target_end_date": made.date(horizon),
            }
            rows += _rows(task, scoring.LEVELS, week)
    return _answer(made, rows, weeks)


def _for_hub(targets: dict[str, list[hub.Form]], weeks: int, subject: Subject) -> answers.Answer:
    rows, names = [], []
    for name, form in hub.matched(targets, subject.quantities).items():
        today, levels = form.today(subject), np.array(form.levels)
        tasks = form.tasks(subject.series.place, today, weeks)
        made = outlook.make(subject, today, weeks=weeks, levels=levels)
        names.append(f"The {subject.noun(name)} are taken as '{form.target.target_id}'.")
        for week, task in tasks.items() if name in made.coming else ():
            # As text, a negative horizon would be escaped in the CSV like a spreadsheet formula.
            numbered = task | {"horizon": int(task["horizon"])}
            rows += _rows(dict(numbered), levels, made.coming[name][week])
    answer = _answer(made, rows, weeks)
    return replace(answer, remark=" ".join([answer.remark, *names]))


def _rows(task: answers.Row, levels: Array, values: Array) -> list[answers.Row]:
    return [
        task | {"output_type": "quantile", "output_type_id": f"{level:g}", "value": f"{value:.0f}"}
        for level, value in zip(levels, values, strict=True)
    ]


def _answer(made: outlook.Outlook, rows: list[answers.Row], weeks: int) -> answers.Answer:
    subject = made.subject
    if not rows:
        raise next(iter(made.reasons.values()))
    lacking = [
        f"There is no forecast of {subject.noun(q)}. {why}" for q, why in made.reasons.items()
    ]
    method = "It carries recent growth forward, with weights that were fitted on COVID-19."
    if made.seasonal:
        method = "It learns from past influenza seasons, and from this file's history and places."

    def draw() -> "Figure":
        from report.epi.surveillance import charts

        shown = outlook.make(subject, made.today, weeks=weeks)
        records = {name: ours for name, (ours, _) in shown.track_records().items()}
        return charts.forecast(shown, records, list(shown.coming))

    remark = f"The forecast follows the counts to {made.today}. {method}"
    return answers.Answer(rows, [*subject.notices(made.coming), *lacking], remark, draw)


def _pair(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not (name and value):
        raise ArgumentTypeError(f"give a column and its value, as in horizon=1, not '{text}'")
    return name, value
