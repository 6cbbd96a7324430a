"""Finding the keys of `essay.toml` that nothing reads, which are most often misspelt."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

from report.errors import Diagnostic, nearest, suggest
from report.project.folder import Project
from report.project.settings import Essay

_TAG = re.compile(r"\\(?:VAR|BLOCK)\{((?:[^{}]|\{[^{}]*\})*)")
_WORD = re.compile(r"\w+")


class _TrackedTable(dict[str, Any]):
    """A table that notes each key that is looked up. To loop over it is to read them all."""

    def __init__(self, entries: dict[str, Any], prefix: str, read: set[str]) -> None:
        super().__init__({k: _tracked(item, prefix + k, read) for k, item in entries.items()})
        self._prefix, self._read = prefix, read

    def __getitem__(self, key: str) -> Any:
        self._read.add(f"{self._prefix}{key}")
        return super().__getitem__(key)

    def __iter__(self) -> Iterator[str]:
        self._read.update(self._prefix + key for key in super().__iter__())
        return super().__iter__()

    def get(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401

    def items(self) -> Any:
        return {key: self[key] for key in self}.items()

    def keys(self) -> Any:
        return dict.fromkeys(self).keys()

    def values(self) -> Any:
        return {key: self[key] for key in self}.values()

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(super().items()),)


def _tracked(value: Any, key: str, read: set[str]) -> Any:
    if isinstance(value, dict):
        return _TrackedTable(value, f"{key}." if key else "", read)
    if isinstance(value, list):
        return [_tracked(item, f"{key}[{index}]", read) for index, item in enumerate(value)]
    return value


class Readers:
    """Tracks which keys are read by the studies in use and by the templates."""

    def __init__(
        self,
        project: Project,
        in_use: Collection[str],
        taken: Iterable[str],
        spare: Mapping[str, list[str]],
    ) -> None:
        """`taken` has the keys that those studies read, and `spare` is their `Settings.spare`."""
        self._project, self._in_use, self._taken = project, in_use, {"format", "essay", *taken}
        self._spare = {**project.settings.spare, **spare}
        self._printed: set[str] = set()

    def for_templates(self, value: dict[str, Any], key: str = "") -> Any:
        return _tracked(value, key, self._printed)

    def refuse_spare(self, *, only_typos: bool = False) -> None:
        """Raise for a key that its table's type lacks and that nothing else reads."""
        for key, fields in self._spare.items():
            name = key.rpartition(".")[2]
            if (nearest(name, fields) or not only_typos) and not self._is_read(key):
                raise self._project.settings.unknown(key, suggest(name, fields))

    def doubts(self, *, only_typos: bool = False) -> Iterator[Diagnostic]:
        """A warning for each table or key that nothing reads, apart from the spare keys."""
        for key, intended in self._unread():
            if key in Essay.__struct_fields__:
                remedy = "Move it under [essay]."
            elif intended:
                remedy = f"Did you mean '{intended}'?"
            elif self._has_unused_study:
                continue
            else:
                remedy = "Use it or remove it."
            if intended or not only_typos:
                message = f"No study or template reads '{key}'."
                yield self._project.settings.error(key, message, remedy, "unread-key").diagnostic

    def _unread(self) -> Iterator[tuple[str, str | None]]:
        """Yield each unread table or key, with the name that was probably meant or None."""
        settings, studies = self._project.settings, self._project.studies
        for table, entries in settings.tables.items():
            if table in self._taken or (table in studies and table not in self._in_use):
                continue
            sought = [k.partition(".")[2] for k in self._taken if k.startswith(f"{table}.")]
            if not (sought or self._is_read(table)):
                tables = {*studies, *(key.partition(".")[0] for key in self._taken)}
                yield table, nearest(table, (tables | self._tag_words) - {*settings.tables}, 0.75)
                continue
            for name in entries if isinstance(entries, dict) else ():
                if not self._is_read(f"{table}.{name}"):
                    intended = nearest(name, {*sought, *self._tag_words} - {*entries}, 0.75)
                    yield f"{table}.{name}", intended

    def _is_read(self, key: str) -> bool:
        # A template may name the key in a chapter that is left out, or a branch not taken.
        return key in self._taken or key in self._printed or key.split(".")[-1] in self._tag_words

    @cached_property
    def _has_unused_study(self) -> bool:
        """Whether the project has a study that was not run, and that might read any key."""
        named = self._tag_words | self._project.settings.tables.keys()
        own = {name for name, source in self._project.studies.items() if not source.built_in}
        return bool((own | (named & self._project.studies.keys())) - {*self._in_use})

    @cached_property
    def _tag_words(self) -> set[str]:
        paths = filter(lambda path: path.is_file(), self._project.root.glob("templates/**/*.j2"))
        texts = (path.read_text("utf-8", "replace") for path in paths)
        return {word for text in texts for word in _WORD.findall(" ".join(_TAG.findall(text)))}
