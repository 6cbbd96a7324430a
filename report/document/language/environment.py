"""Jinja, set up for LaTeX."""

import inspect
import random
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.utils import generate_lorem_ipsum, missing

from report.document import filters
from report.document.language import claims, jinja_filters, syntax
from report.document.text import Latex, joined
from report.document.writer import Line
from report.errors import suggest


class Template(jinja2.Template):
    """A template whose errors give the author's line numbers, not `syntax.jinja_source`'s."""

    lines: syntax.Lines

    @cached_property
    def debug_info(self) -> list[tuple[int, int]]:
        return [(self.lines[line][1], code_line) for line, code_line in super().debug_info]


class _Generator(CodeGenerator):
    def visit_Output(self, node: nodes.Output, frame: Frame) -> None:
        """Compile all output as calls of the environment's `print_text` or `print_value`."""
        for child in node.nodes:
            self.start_write(frame, child)
            if isinstance(child, nodes.TemplateData):
                self.write(f"environment.print_text({self.name!r}, {child.lineno})")
            else:
                self.write(f"environment.print_value({self.name!r}, {child.lineno}, ")
                self.visit(child, frame)
                self.write(")")
            # A template that extends another prints nothing outside its blocks.
            self.write(" if parent_template is None else ''" * frame.require_output_check)
            self.end_write(frame)

    def visit_Concat(self, node: nodes.Concat, frame: Frame) -> None:
        """Compile `a ~ b` to `joined`, since Jinja's version forgets which parts are markup."""
        self.write("environment.joined(")
        self.visit(nodes.List(node.nodes), frame)
        self.write(")")


class LatexEnvironment(jinja2.Environment):
    """Compiles templates. To render them, a subclass adds `print_text` and `print_value`."""

    code_generator_class = _Generator
    joined = staticmethod(joined)

    def __init__(self, loader: jinja2.BaseLoader | None = None) -> None:
        super().__init__(
            variable_start_string=syntax.VALUE,
            variable_end_string=syntax.END,
            block_start_string=syntax.STATEMENT,
            block_end_string=syntax.END,
            comment_start_string=syntax.COMMENT,
            comment_end_string=syntax.COMMENT,
            keep_trailing_newline=True,
            optimized=False,
            loader=loader,
            extensions=[claims.ClaimTag, "jinja2.ext.do"],
            undefined=_suggesting(lambda: [name for name in self.globals if name[0] != "_"]),
        )
        # Jinja's filler text is random.
        self.globals["lipsum"] = _filler
        self.filters.update(filters.FILTERS | jinja_filters.FILTERS | claims.FILTERS)

    @staticmethod
    def concat(parts: Iterable[str]) -> Latex:
        """Join a macro's or a block's output as markup, so that it is not escaped again."""
        return Latex("".join(parts))

    def getattr(self, obj: Any, attribute: str) -> Any:
        # A result called `values` or `items` comes before the method of that name.
        if isinstance(obj, dict) and attribute in obj:
            return obj[attribute]
        return super().getattr(obj, attribute)

    def getitem(self, obj: Any, argument: Any) -> Any:
        # Results are stored as JSON, where a key such as 2020 becomes text.
        if isinstance(obj, dict) and isinstance(argument, int | float) and argument not in obj:
            argument = str(argument)
        return super().getitem(obj, argument)


def calling_line() -> Line:
    """The line of the template that has called the running function."""
    frame = inspect.currentframe()
    while frame and "__jinja_template__" not in frame.f_globals:
        frame = frame.f_back
    assert frame, "Only a template calls a macro."
    template = frame.f_globals["__jinja_template__"]
    before = bisect_right(template.debug_info, frame.f_lineno, key=lambda pair: pair[1])
    return Line(template.name, template.debug_info[before - 1][0] if before else 1)


def _filler(*arguments: Any, **options: Any) -> str:
    random.seed(0)
    return generate_lorem_ipsum(*arguments, **options)


def _suggesting(known: Callable[[], list[str]]) -> type[jinja2.Undefined]:
    class Unknown(jinja2.StrictUndefined):
        @property
        def _undefined_message(self) -> str:
            owner, name = self._undefined_obj, self._undefined_name
            if self._undefined_hint or not (owner is missing or isinstance(owner, Mapping)):
                return f"{super()._undefined_message}."
            names = known() if owner is missing else owner
            return f"Unknown name '{name}'. {suggest(str(name), names)}"

    return Unknown
