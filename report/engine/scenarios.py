"""Running a study under other settings than those of `essay.toml`.

A scenario maps dotted keys, such as `disease.fatality`, to values. It holds for the study that is
asked for, and for every study whose result that one takes.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from report.base import files
from report.engine.records import Key, Trace
from report.engine.snapshot import SEPARATOR
from report.errors import UserError


def request(study: str, scenarios: Sequence[Mapping[str, object]]) -> str:
    """The message that asks for a study's results in these scenarios."""
    return f"{study}{SEPARATOR}{json.dumps(scenarios)}"


def study_of(request: str) -> str:
    return request.partition(SEPARATOR)[0]


def keys(request: str, asker: Key) -> list[Key]:
    """A key for each scenario in the request, added to the asker's own scenario."""
    merged = (asker.changes | scenario for scenario in _scenarios(request))
    texts = (json.dumps(each, sort_keys=True) if each else "" for each in merged)
    return [Key(study_of(request), scenario=text) for text in texts]


def refuse_unread(request: str, traces: Iterable[Trace]) -> None:
    """Raise if a scenario varies a key that no study reads, since all results would be equal."""
    changed = {key for scenario in _scenarios(request) for key in scenario}
    taken = [name for trace in traces for name in trace.names("setting")] if changed else []
    for key in sorted(changed):
        if not any(f"{key}.".replace("[", ".").startswith(f"{name}.") for name in taken):
            problem = f"Neither {study_of(request)} nor a study that it asks for takes {key}."
            raise UserError("", problem, suggestion="Take it with `inputs.settings`.")


def refuse_written_files(where: str, trace: Trace) -> None:
    """Raise if the study writes a project file, which each scenario's run would overwrite."""
    for (kind, name), digest in trace.inputs.items():
        is_file = digest not in (files.ABSENT, "folder")
        if kind == "written" and is_file and not Path(name).is_absolute():
            raise UserError(
                where,
                f"This study writes {name}, which each of its other settings would overwrite.",
                suggestion="Return it in `Results`, or write it in a temporary folder.",
            )


def _scenarios(request: str) -> list[dict[str, object]]:
    found: list[dict[str, object]] = json.loads(request.partition(SEPARATOR)[2] or "[{}]")
    return found
