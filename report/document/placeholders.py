"""While a template renders, one character stands for each figure, table or other part."""

import re
from typing import Any

import msgspec
from jinja2 import TemplateRuntimeError

from report.document import origins
from report.document.text import Latex
from report.document.writer import Part, Writer

_FIRST, _LAST = 0x100000, 0x10FDFF
_PLACEHOLDER = re.compile(f"[{chr(_FIRST)}-{chr(_LAST)}]")


class Placeholders:
    def __init__(self) -> None:
        self._parts: list[Part] = []

    def add(self, part: Part) -> Latex:
        if _FIRST + len(self._parts) > _LAST:
            raise TemplateRuntimeError(f"A document holds up to {len(self._parts):,} floats.")
        self._parts.append(part)
        return Latex(chr(_FIRST + len(self._parts) - 1))

    def within(self, source: str) -> list[Part]:
        return [self._parts[ord(each) - _FIRST] for each in _PLACEHOLDER.findall(source)]

    def written(self, source: str, writer: Writer) -> str:
        """The source as `writer` formats it, with its atoms, numbers and placeholders replaced."""

        def part(placeholder: re.Match[str]) -> str:
            return writer.part(inside(self._parts[ord(placeholder[0]) - _FIRST]))

        def inside(value: Any) -> Any:
            if isinstance(value, Latex):
                return self.written(value, writer)
            if isinstance(value, list):
                return list(map(inside, value))
            if isinstance(value, msgspec.Struct):
                return type(value)(*map(inside, msgspec.structs.astuple(value)))
            return value

        return _PLACEHOLDER.sub(part, origins.written(writer.spell(str(source)), writer.number))
