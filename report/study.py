"""What a study is given and what it returns. A study is a file with `run(inputs) -> Results`."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from msgspec.structs import replace

from report.base.formulas import formula
from report.errors import Diagnostic, UserError, suggest
from report.hints import Hints
from report.project.settings import Count, Day, NonNegative, Positive, Settings, Share, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from report.figures import Frames
    from report.sources import Dataset, Series

    Counts = str | Sequence[str] | DataFrame

__all__ = [
    "Count",
    "Day",
    "Inputs",
    "NonNegative",
    "Positive",
    "Results",
    "Share",
    "Table",
    "formula",
]

_PROPOSED = Diagnostic(
    "",
    "No reading is stored, so one was proposed.",
    suggestion="Check it and store it with `epiessay data FILE --save`.",
    code="proposed-reading",
)
T = TypeVar("T")
Part = TypeVar("Part", bound=Table)


@dataclass(frozen=True)
class Results:
    """What a study returns: `values` for templates, figures, and tables, each a list of rows.

    `values` may nest dicts, lists, dataclasses, arrays and dates. `warnings` are shown on every
    build that uses the study. `shared` holds any objects that can be pickled: other studies get
    them from `inputs.result`, and templates never do.

    A value whose class has `__results__(self, name) -> Results` is replaced by those results.
    `name` joins the study's name and the value's, as in `flu_sir`, and should begin the names of
    its figures and tables. To avoid importing this package, set `__results__` to "module:function".
    """

    values: Mapping[str, Any] = field(default_factory=dict)
    figures: Mapping[str, "Figure | Frames[Any]"] = field(default_factory=dict)
    tables: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    shared: Mapping[str, Any] = field(default_factory=dict)


class Host(Protocol):
    """What runs the study. `Inputs` tells it each setting and file that the study reads."""

    def took_setting(self, key: str) -> None: ...

    def took_file(self, path: Path) -> None: ...

    def declared_inputs(self) -> None:
        """The study has named all that its programs and libraries read."""

    def note(self, note: Diagnostic) -> None:
        """Each build prints this. Notes that differ only in `where` are joined in one line."""

    def results(self, name: str, changes: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]: ...


class Inputs:
    """A study's view of the project. The study runs again when anything it took changes."""

    def __init__(self, name: str, root: Path, settings: Settings, host: Host) -> None:
        self._name, self._root, self._settings, self._host = name, root, settings, host

    def settings(self, kind: type[T], table: str | None = None) -> T:
        """A table of `essay.toml` (by default the study's own), checked against `kind`."""
        table = table or self._name
        self._host.took_setting(table)
        return self._settings.table(table, kind)

    def part(self, kind: type[Part], table: str) -> Part:
        """Read only the table's keys that `kind` names, so a change to others reruns nothing."""
        for key in kind.__struct_encode_fields__:
            self._host.took_setting(f"{table}.{key}")
        return self._settings.table(table, kind, only=kind.__struct_encode_fields__)

    def result(self, name: str) -> dict[str, Any]:
        """The values of another study, and what it shares. That study is run first."""
        return self._host.results(str(name), [{}])[0]

    def results(self, name: str, scenarios: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
        """Another study's `result` under each of several changes to `essay.toml`, cached apart.

        A scenario is a dict such as `{"disease.fatality": 0.02}`.
        """
        scenarios = list(scenarios)
        if not all(isinstance(each, Mapping) for each in scenarios):
            example = '[{"table.key": 1}, {"table.key": 2}]'
            raise UserError("", f"The scenarios must be a list of dicts, such as {example}.")
        return self._host.results(str(name), [dict(_dotted(each)) for each in scenarios])

    def file(self, name: str) -> Path:
        """The path of a data file, or of a folder of them, named from the project's root."""
        path = self._root / name
        self._host.took_file(path)
        if not path.exists():
            nearby = [str(Path(name).with_name(other.name)) for other in path.parent.glob("*")]
            message = f"The data file '{name}' is missing. Restore it or correct its name. "
            message += suggest(str(name), nearby) if nearby else ""
            key = self._settings.key_of(name)
            raise self._settings.error(key, message) if key else UserError("", message)
        return path

    def only(self, *names: str) -> None:
        """Declare all the files and folders that the study's programs and libraries read.

        Without this, a study that runs another program must run on every build.
        """
        for name in names:
            self.file(name)
        self._host.declared_inputs()

    def series(
        self, file: "Counts", place: str | None = None, hints: Hints | None = None
    ) -> "Series":
        """One place's cumulative counts, from a DataFrame or files that `epiessay data` reads."""
        return self.dataset(file, hints).series(place)

    def dataset(self, file: "Counts", hints: Hints | None = None) -> "Dataset":
        """Like `series`, but for every place, with dates of report and any line list's cases."""
        from report import sources

        if hints and hints.reading:
            hints = replace(hints, reading=str(self.file(hints.reading)))
        if not isinstance(file, str | Sequence):
            return sources.read(file, hints)
        paths = [self.file(name) for name in ([file] if isinstance(file, str) else file)]
        found = sources.read(paths, hints)
        for path in found.proposed:
            where = os.path.relpath(path, self._root)
            self._host.note(_PROPOSED._replace(where=where))
        return found

    @contextmanager
    def blame(self, key: str, subject: str = "") -> Iterator[None]:
        """Report a model's `InputError` at the line of `essay.toml` that sets the dotted `key`."""
        try:
            yield
        except ValueError as error:
            # Imported late, since it brings numpy, which a study may have no use for.
            from model.checks import InputError

            if not isinstance(error, InputError):
                raise
            about = f"{key}, for {subject}" if subject else key
            raise self._settings.error(key, f"{about}: {error}") from None


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Flatten nested tables, as in a scenario written in TOML, to (dotted key, value)."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
