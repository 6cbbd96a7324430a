"""Replacements for those of Jinja's filters that would silently print something wrong."""

import random
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import wraps
from typing import Any

import jinja2
from jinja2 import TemplateRuntimeError, Undefined
from jinja2.filters import FILTERS as JINJA
from jinja2.filters import make_attrgetter

from report.document import origins
from report.document.filters import to_places
from report.document.text import LITERALS, READINGS, Latex, finite, joined, printed, reading

Filter = Callable[..., Any]
_COMMAND = r"\\[A-Za-z@]+"
# What a change of case must leave alone: a formula, a command, and a key in a command's braces.
_MARKUP = re.compile(
    rf"\\\W|\$[^$]*\$|\\(?:\w*ref|cite\w*|label|begin|end|url)\{{.*?\}}|{_COMMAND}"
)
_PLACEHOLDER = "\ufdef"


class Selection(list[Any]):
    """A list in place of Jinja's generator, which is true even if empty and works only once."""


def _listed(original: Filter) -> Filter:
    @wraps(original)
    def listed(*arguments: Any, **options: Any) -> Any:
        result = original(*arguments, **options)
        return Selection(result) if isinstance(result, Iterator) else result

    return listed


def _sparing_markup(original: Filter) -> Filter:
    """Apply a text filter to the words of some LaTeX, and leave its commands as they are."""

    @wraps(original)
    def sparing(*arguments: Any, **options: Any) -> Any:
        place = int(hasattr(original, "jinja_pass_arg"))
        if not isinstance(source := arguments[place], Latex):
            return original(*arguments, **options)
        markup = iter(_MARKUP.findall(source))
        rest = [str(printed(each)) if isinstance(each, str) else each for each in arguments]
        rest[place] = _MARKUP.sub(_PLACEHOLDER, str(source))
        result = str(original(*rest, **options))
        return Latex(re.sub(_PLACEHOLDER, lambda _: next(markup), result))

    return sparing


def _on_plain_text(original: Filter) -> Filter:
    @wraps(original)
    def plain(*arguments: Any, **options: Any) -> Any:
        read = [reading(each) if isinstance(each, Latex) else each for each in arguments]
        return original(*read, **options)

    return plain


def _refusing_nan(original: Filter) -> Filter:
    """Make a filter that compares items raise on NaN, which would make its result arbitrary."""

    @jinja2.pass_environment
    def checked(
        environment: jinja2.Environment, items: Any, *arguments: Any, **options: Any
    ) -> Any:
        items = list(items)
        attribute = options.get("attribute")
        one = attribute is not None and "," not in str(attribute)
        for key in map(make_attrgetter(environment, attribute), items) if one else items:
            if key != key:
                finite(key)
        return original(environment, items, *arguments, **options)

    return checked


def _converting(name: str) -> Filter:
    """Jinja's `int` or `float` filter, but raising where Jinja would silently give 0."""

    def convert(value: Any, default: Any = None, *arguments: Any, **options: Any) -> Any:
        if isinstance(value, Undefined):
            printed(value)
        given = reading(value).replace(",", "") if isinstance(value, Latex) else value
        result = JINJA[name](given, default, *arguments, **options)
        if result is None:
            raise TemplateRuntimeError(f"`{name}` needs a number, but was given {given!r:.60}.")
        return result

    return origins.keeping_origin(convert, name)


def _round(value: float, precision: int = 0, method: str = "common") -> Any:
    """Round with halves going away from zero, as our other filters do."""
    if method != "common":
        return JINJA["round"](value, precision, method)
    rounded = to_places(value, precision)
    return int(rounded) if isinstance(value, int) else float(rounded)


def _replace(text: Any, old: Any, new: Any, count: int | None = None) -> str:
    if not any(isinstance(each, Latex) for each in (text, old, new)):
        return str(text).replace(str(old), str(new), -1 if count is None else count)
    sought = re.escape(old) if isinstance(old, Latex) else "".join(map(_spellings, str(old)))
    left = len(str(text)) + 1 if count is None or count < 0 else count

    def swap(found: re.Match[str]) -> str:
        nonlocal left
        left -= found["old"] is not None
        return found[0] if found["old"] is None or left < 0 else printed(new)

    return Latex(re.sub(f"(?P<old>{sought})|{_COMMAND}", swap, str(printed(text))))


def _spellings(character: str) -> str:
    """A pattern for one character of text, whether it was printed or the author typed it."""
    ways = [atom for atom, read in READINGS.items() if read == character]
    if character in "#$%&_{}":
        ways.append(f"\\{character}")
    elif character in "-," or character not in LITERALS:
        ways.append(character)
    return f"(?:{'|'.join(map(re.escape, ways))})"


@jinja2.pass_environment
def _join(
    environment: jinja2.Environment,
    items: Iterable[Any],
    d: str = "",
    attribute: str | int | None = None,
    separator: str | None = None,
) -> str:
    if attribute is not None:
        items = map(make_attrgetter(environment, attribute), items)
    return joined(items, d if separator is None else separator)


def _random(items: Sequence[Any]) -> Any:
    """Choose an item at random, but the same one on every build."""
    return random.Random(repr(items)).choice(items)


_WRAPPERS: dict[Callable[[Filter], Filter], str] = {
    _listed: "batch items map reject rejectattr reverse select selectattr slice unique",
    _sparing_markup: "capitalize center indent lower title truncate upper wordwrap",
    _on_plain_text: "pprint striptags tojson urlencode urlize wordcount",
    _refusing_nan: "max min sort",
}
FILTERS: dict[str, Filter] = {
    **{name: wrap(JINJA[name]) for wrap, names in _WRAPPERS.items() for name in names.split()},
    **dict.fromkeys(("count", "length"), origins.keeping_origin(len, "length")),
    "float": _converting("float"),
    "int": _converting("int"),
    "join": _join,
    "random": _random,
    "replace": _replace,
    "round": origins.keeping_origin(_round, "round"),
}
