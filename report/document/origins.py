"""Where each printed number came from, for an edition that can show it.

`traced` swaps the results for values that behave the same but remember their key. Arithmetic and
filters pass the key on, and `marked` carries it in the text as far as the writer.
"""

import re
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar

import msgspec

T = TypeVar("T")
# A marked number is its origin's bytes as private-use characters, then _OPEN, the text and _CLOSE.
# These pass through a template's filters. The marks of `source_map.py` use lower Unicode planes.
_BYTES, _OPEN, _CLOSE = 0x10FE00, "\U0010ff00", "\U0010ff01"
_MARKED = f"([\U0010fe00-\U0010feff]+){_OPEN}([^{_OPEN}{_CLOSE}]*){_CLOSE}"
_OWN_MARKS = "\U0010fe00-\U0010ff01"
_MARKS = re.compile(f"[\U00040000-\U000dffff{_OWN_MARKS}]")
_LONGEST_KEY = 240
_OPERATORS = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "truediv": "/",
    "floordiv": "//",
    "mod": "%",
    "pow": "**",
}


class Origin(msgspec.Struct, frozen=True, array_like=True):
    """Where a number came from. `key` is a name such as `growth.rate`, or an expression of those.

    `sources` are the first parts of those names: studies' names, or others such as `settings`.
    """

    key: str
    value: str
    sources: tuple[str, ...] = ()


def traced(value: Any, key: str, sources: tuple[str, ...]) -> Any:
    match value:
        case dict():
            # The settings record which keys are read. `dict.items` avoids counting as a read.
            parts = dict.items(value)
            return {name: traced(part, _part(key, name), sources) for name, part in parts}
        case list():
            value = [traced(item, f"{key}[{place}]", sources) for place, item in enumerate(value)]
            return with_origin(value, Origin(key, "", sources))
        case str() if not re.match(r"\d{4}-\d\d-\d\d", value):
            return value
    return with_origin(value, Origin(key, str(value), sources))


def of(value: object) -> Origin | None:
    return value.origin if isinstance(value, _Traced) else None


def with_origin(value: T, origin: Origin) -> T:
    if isinstance(value, bool) or not isinstance(value, int | float | str | list):
        return value
    kind: type = type(value)
    copy = _traced_type(kind)(value)
    copy.origin = origin
    return copy  # type: ignore[no-any-return]


def keeping_origin(function: Callable[..., Any], name: str = "") -> Callable[..., Any]:
    """Wrap a filter to keep its input's origin. Give its `name` if it changes the value."""

    @wraps(function)
    def keeping(value: Any, *arguments: Any, **options: Any) -> Any:
        result, origin = function(value, *arguments, **options), of(value)
        if origin is None or (not name and isinstance(value, list)):
            return result
        if name:
            origin = Origin(f"{_operand(value)} | {name}", str(result), origin.sources)
        return with_origin(result, origin)

    return keeping


def marked(text: str, origin: Origin) -> str:
    payload = "".join(chr(_BYTES + byte) for byte in msgspec.msgpack.encode(origin))
    return f"{payload}{_OPEN}{unmarked(text)}{_CLOSE}"


def unmarked(text: str) -> str:
    return _MARKS.sub("", text)


def written(text: str, write: Callable[[str, Origin], str]) -> str:
    """Replace each marked number by what `write` returns for its text and its origin."""

    def number(found: re.Match[str]) -> str:
        # The lowest byte of each character is the origin's.
        payload = found[1].encode("utf-32-le")[::4]
        return write(found[2], msgspec.msgpack.decode(payload, type=Origin))

    if _OPEN not in text:
        return text
    return re.sub(f"[{_OWN_MARKS}]", "", re.sub(_MARKED, number, text))


class _Traced:
    origin: Origin | None = None


@cache
def _traced_type(kind: type) -> Any:
    if issubclass(kind, _Traced):
        return kind
    methods = {}
    if kind in (int, float):
        for name, sign in _OPERATORS.items():
            methods[f"__{name}__"] = _operation(name, f"{{0}} {sign} {{1}}")
            methods[f"__r{name}__"] = _operation(f"r{name}", f"{{1}} {sign} {{0}}")
        methods |= {"__neg__": _operation("neg", "-{0}"), "__abs__": _operation("abs", "{0} | abs")}
    return type(kind.__name__, (kind, _Traced), methods)


def _operation(name: str, form: str) -> Callable[..., Any]:
    def operate(*operands: Any) -> Any:
        whole = isinstance(operands[0], int) and not isinstance(operands[-1], float)
        kind = int if whole else float
        result = getattr(kind(operands[0]), f"__{name}__")(*operands[1:])
        if result is NotImplemented:
            return result
        key = form.format(*map(_operand, operands))
        sources = {name for each in operands if (known := of(each)) for name in known.sources}
        key = key if len(key) <= _LONGEST_KEY else f"{key[:_LONGEST_KEY]}…"
        return with_origin(result, Origin(key, str(result), tuple(sorted(sources))))

    return operate


def _operand(value: object) -> str:
    origin = of(value)
    if origin is None:
        return str(value)
    return f"({origin.key})" if " " in origin.key else origin.key


def _part(key: str, name: object) -> str:
    return f"{key}.{name}" if str(name).isidentifier() else f"{key}[{name!r}]"
