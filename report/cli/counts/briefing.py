"""Builds a brief: copies the `brief` starter to a scratch folder, and fills in its settings."""

import os
import shutil
from argparse import Namespace
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from report import starters
from report.base import files, toml
from report.base.cache import Cache
from report.build import pipeline
from report.cli.counts import reading
from report.editions.latex.run import prestart
from report.epi.surveillance.pathogens import DELAYS

_TABLE = "[brief]\n"
Row = dict[str, Any]


def settings(given: Namespace) -> dict[str, object]:
    """The `[brief]` table of essay.toml, from the flags of the same names."""
    hints = msgspec.to_builtins(reading.hints(given))
    hints["reading"] = given.reading and str(Path(given.reading).absolute())
    pairs = {name: pair for name in DELAYS if (pair := getattr(given, name))}
    return {
        "file": [str(path.absolute()) for path in given.files],
        "hints": {name: hint for name, hint in hints.items() if hint},
        **{key: getattr(given, key) for key in ("population", "incomplete", "disease", "fatality")},
        **{name: {"mean": mean, "cv": cv} for name, (mean, cv) in pairs.items()},
    }


def rereadable(paths: Sequence[Path], scratch: Path) -> list[Path]:
    """The same paths, but with a copy of any pipe, or of a file whose name is not valid Unicode."""
    kept = []
    for index, path in enumerate(paths):
        spelt = str(path.absolute())
        if path.is_fifo() or spelt != spelt.encode(errors="replace").decode():
            copy = scratch / f"data-{index}" / path.name.encode(errors="replace").decode()
            copy.parent.mkdir()
            with path.open("rb") as source, copy.open("wb") as target:
                shutil.copyfileobj(source, target)
            path = copy
        kept.append(path)
    return kept


def start_tex(scratch: Path) -> None:
    """Start TeX on the preamble, which all briefs share, while the counts are being read."""
    build = _own_project(scratch) / "build"
    build.mkdir()
    prestart.prepare(build, plans=_lasting_cache())


def build(table: Mapping[str, object], formats: Sequence[str], scratch: Path) -> pipeline.Built:
    """Build a brief. Each process reuses one project in `scratch`, so later briefs are quicker."""
    folder = _own_project(scratch)
    opening = (folder / "essay.toml").read_text(encoding="utf-8").partition(_TABLE)[0]
    lines = [
        f"{key} = {toml.literal(value)}\n" for key, value in table.items() if value is not None
    ]
    (folder / "essay.toml").write_text("".join([opening, _TABLE, *lines]), encoding="utf-8")
    return _make(folder, formats, _lasting_cache())


def _lasting_cache() -> Cache | None:
    """A cache between commands, for compiled templates, the preamble and TeX's references."""
    folder = files.user_cache() / "brief"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return Cache(folder) if os.access(folder, os.W_OK) else None


def _make(folder: Path, formats: Sequence[str], lasting: Cache | None = None) -> pipeline.Built:
    built = pipeline.make(folder, to=list(formats), lasting=lasting)
    # A brief is one document, so its editions are told apart by their suffixes.
    return replace(
        built,
        editions={name.rpartition(".")[2]: each for name, each in built.editions.items()},
        failures={name.rpartition(".")[2]: each for name, each in built.failures.items()},
    )


def overview(places: Sequence[Row], formats: Sequence[str], scratch: Path) -> pipeline.Built:
    folder = _copied("overview", scratch / "overview")
    (folder / "places.json").write_bytes(msgspec.json.encode(places))
    return _make(folder, formats)


def _own_project(scratch: Path) -> Path:
    """This process's copy of the brief starter."""
    return _copied("brief", scratch / str(os.getpid()))


def _copied(starter: str, folder: Path) -> Path:
    if not folder.exists():
        for name, source in starters.contents(starter).items():
            if not name.startswith("data/"):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, folder / name)
    return folder


def overview_row(values: Mapping[str, Any]) -> Row:
    """One place's row of the overview document, from the values of its brief."""
    counts, transmission, assumed = values["counts"], values["transmission"], values["assumed"]
    quantity = transmission["lead"] or next(iter(counts["of"]))
    seen, now = counts["of"][quantity], transmission["of"].get(transmission["lead"])
    nowcast = seen["nowcast"]
    latest, before = (
        (nowcast["median"], nowcast["before"]) if nowcast else (seen["latest"], seen["before"])
    )
    few = counts["private"] and 0 < (latest or 0) < 5
    comparable = latest is not None and (before or 0) >= 5 and latest >= 0 and not few
    comparable = comparable and bool(nowcast or not seen["open"])
    alarms = {
        "stopped": seen["stopped"],
        "last counts may rise": seen["open"] and not nowcast,
        "backlog": any(each["recent"] for each in seen["backlogs"]),
        "revised down": seen["revised"],
        "missing days": latest is None and not seen["stopped"],
    }
    return {
        "name": counts["place"],
        "disease": assumed["named"] and assumed["disease"],
        "noun": counts["nouns"][quantity],
        "period": "month" if counts["interval"] == "monthly" else "week",
        "end": counts["end"],
        "latest": latest,
        "few": few,
        "nowcast": bool(nowcast),
        "change": latest / before - 1 if comparable else None,
        "trend": transmission["trend"],
        "R": now["latest"] if now and assumed["known"] else None,
        "history": seen["history"] if counts["drawn"] else [],
        "alarms": [alarm for alarm, raised in alarms.items() if raised],
    }


def summary_row(values: Mapping[str, Any]) -> dict[str, object]:
    """A brief's main numbers, as a row of summary.csv. Any that it lacks are empty."""

    def at(*path: str | int) -> Any:
        value: Any = values
        for step in path:
            value = value and (value.get(step) if isinstance(step, str) else value[step])
        if isinstance(value, float):
            return round(value, 3) if value % 1 else int(value)
        return value

    row = {"last_date": at("counts", "end")}
    row |= {f"onset_{name}": at("early", "fit", name) for name in ("R", "rms")}
    for name in ("cases", "deaths"):
        row[name] = at("counts", "of", name, "total")
        few = at("transmission", "of", name, "trend") == "few"
        found = ("transmission", "of", "" if few else name)
        row[f"{name}_doubling_time"] = at(*found, "doubling_time")
        row[f"{name}_R_date"] = at(*found, "date")
        for end in ("median", "low", "high"):
            row[f"{name}_R_{end}"] = at(*found, "latest", end) if at("assumed", "known") else None
        for end in ("median", "low", "high"):
            row[f"{name}_next_week_{end}"] = at("outlook", "of", name, "weeks", 0, end)
        row[f"{name}_relative_score"] = at("outlook", "of", name, "record", "relative_score")
    row["trend"] = at("transmission", "trend")
    for name in ("cases", "deaths"):
        row[f"{name}_early_doubling_time"] = at("early", "growth", name, "doubling_time")
    return row
