"""`essay.toml`: reading it, typing its tables, and pointing at the line of a mistake."""

import copy
import datetime
import math
import re
import tomllib
import unicodedata
from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import msgspec

from report.base import files
from report.errors import UserError, nearest, suggest

FILE = "essay.toml"
FORMAT = 1

T = TypeVar("T")
Positive = Annotated[float, msgspec.Meta(gt=0)]
NonNegative = Annotated[float, msgspec.Meta(ge=0)]
Share = Annotated[float, msgspec.Meta(ge=0, le=1)]
Day = Annotated[int, msgspec.Meta(ge=0, le=100_000)]
Count = Annotated[int, msgspec.Meta(ge=1, le=1_000_000)]

# The terms in msgspec's errors, and the words that we show in their place.
_IN_WORDS = {
    "`float`": "a number",
    "`int`": "a whole number",
    "`str`": "text in quotes",
    "`array`": "a list",
    "`object`": "a table",
    "`date`": "a date such as 2020-03-23",
    "`bool`": "true or false",
    ">=": "of at least",
    "<=": "of at most",
    ">": "above",
    "<": "below",
    "of length of": "of length",
}

# Advice for a line that is not valid TOML, by a pattern that the line matches.
_REMEDIES = {
    r'^[^#]*=\s*\[?"[^"]*\\': "Put text that has a backslash in 'single quotes'.",
    r"^\s*```": "Remove the fence of backticks.",
    r"=\s*\[?(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"=\s*\d{1,4}[-/.]\d{1,2}[-/.]\d": "Write a date as 2020-03-23.",
    r"=\s*-?(\d+,\d|\.\d|[\d.]+\s*%)": "Write numbers as 0.5 or 67_000, with no comma or % sign.",
    r"^[^#=]*=\s*[^\W\d]": 'Put text in "quotes".',
    r"^\s*[\w-]+\s*:": "Write key = value.",
}


class Table(msgspec.Struct, forbid_unknown_fields=True, frozen=True):
    """The base of a class whose fields are the keys of one table in `essay.toml`."""


class Essay(Table, frozen=True):
    title: str = ""
    documents: list[str] = msgspec.field(default_factory=lambda: ["essay"])
    chapters: list[str] = []
    appendices: list[str] = []
    author: str = ""
    date: datetime.date | None = None
    tex: Literal["auto", "system", "bundled"] = "auto"
    engine: Literal["pdflatex", "xelatex", "lualatex"] = "pdflatex"
    publish_full_values: bool = False


class Settings:
    """The contents of `essay.toml`. Keys are paths such as `growth.window` or `a.places[0]`.

    `spare` maps each key that its table's type has no field for to the fields that the type has. A
    spare key is a mistake only if nothing else reads it.
    """

    def __init__(self, path: Path) -> None:
        self.spare: dict[str, list[str]] = {}
        self.text = files.read_text(path, FILE)
        try:
            self.tables: dict[str, Any] = tomllib.loads(self.text)
        except tomllib.TOMLDecodeError as error:
            found = re.search(r" \(at line (\d+)", str(error))
            line = int(found[1]) if found else self.text.rstrip().count("\n") + 1
            problem = str(error).partition(" (at ")[0]
            shown = self.text.split("\n")[line - 1]
            if odd := re.search(r"[^\S \t]|[\u200b“”‘’]", shown):
                problem += f", perhaps because of the {unicodedata.name(odd[0], 'control').lower()}"
            remedy = next(
                (words for sign, words in _REMEDIES.items() if re.search(sign, shown)), ""
            )
            message = f"{problem}. Mend the TOML on this line."
            raise UserError(f"{FILE}:{line}", message, shown, remedy) from None
        version = self.tables.get("format", FORMAT)
        if version != FORMAT:
            newer = isinstance(version, int) and version > FORMAT
            remedy = "Upgrade epiessay" if newer else f"Write format = {FORMAT}"
            raise self.error("format", f"Cannot read format {version!r}. {remedy}.")

    def table(self, name: str, kind: type[T], only: Container[str] | None = None) -> T:
        entries = self.tables.get(name, {})
        if only is not None and isinstance(entries, dict):
            entries = {key: value for key, value in entries.items() if key in only}
        for key, value in leaves(entries, name) if kind is not dict else ():
            if isinstance(value, float) and not math.isfinite(value):
                raise self.error(key, f"{key} is {value}. Give a finite number.")
        entries = copy.deepcopy(entries)
        while True:
            try:
                return msgspec.convert(entries, kind)
            except msgspec.ValidationError as error:
                problem, _, path = str(error).partition(" - at `$")
                path = path.rstrip("`")
            unknown = re.fullmatch(r"Object contains unknown field `(.*)`", problem, re.DOTALL)
            if not unknown:
                raise self._explain(name + path.replace("[...]", ""), kind, problem)
            for key, holder in _holders(entries, name, path):
                if holder.pop(unknown[1], None) is not None:
                    self.spare[f"{key}.{unknown[1]}"] = sorted(_schema_words(kind, "properties"))
                    break
            else:
                raise self.error(name, f"Unknown key '{unknown[1]}' in [{name}]. Remove it.")

    def changed(self, changes: Mapping[str, Any]) -> "Settings":
        """These settings with new values, given in JSON's types, for some dotted keys."""
        other = copy.deepcopy(self) if changes else self
        for key, value in changes.items():
            *path, last = (
                int(n) if n else name for n, name in re.findall(r"\[(\d+)\]|([^.[]+)", key)
            )
            try:
                holder: Any = other.tables
                for step in path:
                    holder = holder[step]
                kind = type(holder[last])
            except (LookupError, TypeError):
                advice = suggest(key, dict(leaves(self.tables)))
                raise UserError("", f"{FILE} has no key '{key}' to vary.", "", advice) from None
            holder[last] = value
            if kind in (float, datetime.date):
                with suppress(msgspec.ValidationError):
                    holder[last] = msgspec.convert(value, kind)
        return other

    def fingerprint(self, name: str) -> str:
        """A digest of the value of a whole table, or of one `table.key`."""
        table, _, key = name.partition(".")
        found = self.tables.get(table)
        return files.digest(repr(found.get(key) if key and isinstance(found, dict) else found))

    def key_of(self, value: str) -> str:
        return next((key for key, found in leaves(self.tables) if found == value), "")

    def unknown(self, key: str, remedy: str) -> UserError:
        return self.error(key, f"Unknown key '{key}'.", remedy, "unknown-key")

    def error(self, key: str, message: str, suggestion: str = "", code: str = "") -> UserError:
        """An error at the line that sets `key`, or else at the nearest table that holds it."""
        lines = self._lines()
        while key and key not in lines:
            key = re.sub(r"(^|[.\[])[^.\[]*$", "", key)
        where = f"{FILE}:{lines[key]}" if key else FILE
        source = self.text.split("\n")[lines[key] - 1] if key else ""
        return UserError(where, message, source, suggestion, code)

    def _lines(self) -> dict[str, int]:
        lines: dict[str, int] = {}
        repeats: dict[str, int] = {}
        table = ""
        for number, line in enumerate(self.text.split("\n"), start=1):
            if header := re.match(r"\s*(\[\[?)\s*([\w.-]+)\s*\]", line):
                table = header[2]
                lines.setdefault(table.partition(".")[0], number)
                if header[1] == "[[":
                    repeats[table] = repeats.get(table, -1) + 1
                    table += f"[{repeats[table]}]"
                lines.setdefault(table, number)
            elif entry := re.match(r"""\s*["']?([\w.-]+)["']?\s*=""", line):
                lines.setdefault(f"{table}.{entry[1]}".lstrip("."), number)
        return lines

    def _explain(self, key: str, kind: type[Any], problem: str) -> UserError:
        if field := re.search(r"missing required field `(.*)`", problem):
            return self._missing(key, field[1])
        if choice := re.search(r"enum value (.*)", problem):
            remedy = suggest(choice[1].strip("'"), _schema_words(kind, "enum"))
            return self.error(key, f"{key} cannot be {choice[1]}. {remedy}")
        wanted = problem.partition(", got")[0].replace("Expected", "Give").replace(" | null", "")
        wanted = wanted.replace("Invalid RFC3339 encoded date", "Give `date`")
        for term, words in _IN_WORDS.items():
            wanted = wanted.replace(term, words)
        found = dict(leaves(self.tables)).get(key)
        stated = "is not valid" if found is None else f"is {msgspec.json.encode(found).decode()}"
        return self.error(key, f"{key} {stated}. {wanted.removesuffix('.0')}.")

    def _missing(self, table: str, field: str) -> UserError:
        """The error for a missing key. It points to a misspelt key or table if there is one."""
        if table in self.tables or re.search(r"[.\[]", table):
            parts = (key.rpartition(".") for key in self.spare)
            prefix, wanted = f"{table}.", field
            others = [name for holder, _, name in parts if holder == table]
        else:
            prefix, wanted = "", table
            others = [n for n, v in self.tables.items() if isinstance(v, dict) and field in v]
        if misspelt := nearest(wanted, others):
            return self.unknown(prefix + misspelt, f"Did you mean '{wanted}'?")
        return self.error(table, f"The key '{field}' is missing. Add it to [{table}].")


def _holders(value: Any, key: str, path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The tables at one of msgspec's paths, in which `[...]` stands for any key."""
    if not path and isinstance(value, dict):
        yield key, value
    elif isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            step = f".{name}" if isinstance(value, dict) else f"[{name}]"
            for spelling in step, "[...]":
                if re.match(rf"{re.escape(spelling)}($|[.\[])", path):
                    yield from _holders(item, key + step, path[len(spelling) :])


def leaves(value: object, key: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from leaves(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from leaves(item, f"{key}[{index}]")
    else:
        yield key, value


def _schema_words(kind: type[Any], keyword: str) -> set[str]:
    """The field names ("properties") or the choices ("enum") anywhere in a table's type."""
    pattern = re.compile(r"\.properties\.(\w+)\." if keyword == "properties" else r"\.enum\[")
    words = set()
    for key, value in leaves(msgspec.json.schema(kind)):
        if found := pattern.search(key):
            words.add(found[1] if found.groups() else str(value))
    return words
