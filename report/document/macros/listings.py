"""Code on the page: the `code` macro, and the studies that a template shows."""

import ast
import textwrap
from pathlib import Path

from jinja2 import TemplateRuntimeError

from report.base import files
from report.document.placeholders import Placeholders
from report.document.templates import Templates
from report.document.text import RESERVED, Latex
from report.document.writer import Listing
from report.errors import suggest

# Each line is a list of (role, text).
Lines = list[list[tuple[str, str]]]
# Pygments' kinds of token, and the roles that a writer colours. The first match wins.
_ROLES = {
    "Token.Comment": "comment",
    "Token.Literal.String": "string",
    "Token.Literal.Number": "number",
    "Token.Keyword": "keyword",
    "Token.Operator.Word": "keyword",
    "Token.Name.Function": "definition",
    "Token.Name.Class": "definition",
    "Token.Name.Decorator": "definition",
}
_DEFINITIONS = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef


class Listings:
    def __init__(self, templates: Templates, parts: Placeholders) -> None:
        self._templates, self._parts = templates, parts

    def code(self, file: str, function: str | None = None) -> Latex:
        """List a file, named from the project's root, or one Python function or class in it."""
        if not (path := self._templates.root / str(file)).is_file():
            nearby = (Path(file).with_name(each.name).as_posix() for each in path.parent.glob("*"))
            raise TemplateRuntimeError(f"There is no file {file}. {suggest(file, nearby)}")
        text = files.read_text(path, file)
        return self.listing(text if function is None else _definition(text, file, function), file)

    def listing(self, code: str, file: str = "study.py") -> Latex:
        if control := RESERVED.search(code):
            raise TemplateRuntimeError(
                f"{file} holds the control character U+{ord(control[0]):04X}. Remove it."
            )
        key = files.digest(code, file)
        lines = self._templates.cache.remember(
            f"listing {key}", key, Lines, lambda: _highlighted(code, file)
        )
        return self._parts.add(Listing(lines))


def _definition(text: str, file: str, dotted: str) -> str:
    try:
        scope: ast.Module | _DEFINITIONS = ast.parse(text)
    except SyntaxError as error:
        raise TemplateRuntimeError(
            f"Only a Python file can be shown in part, and line {error.lineno} of {file} is not "
            "Python. Mend it, or show the whole file."
        ) from None
    for name in dotted.split("."):
        defined = {node.name: node for node in scope.body if isinstance(node, _DEFINITIONS)}
        if name not in defined:
            raise TemplateRuntimeError(f"{file} defines no '{dotted}'. {suggest(name, defined)}")
        scope = found = defined[name]
    first = min(node.lineno for node in (found, *found.decorator_list))
    return textwrap.dedent("\n".join(text.split("\n")[first - 1 : found.end_lineno]))


def _highlighted(code: str, file: str) -> Lines:
    from pygments import lexers, util

    try:
        lexer = lexers.get_lexer_for_filename(file, code)
    except util.ClassNotFound:
        lexer = lexers.get_lexer_by_name("text")
    lines: Lines = [[]]
    for kind, text in lexer.get_tokens(code.replace("\f", "").expandtabs(4)):
        role = next((role for name, role in _ROLES.items() if str(kind).startswith(name)), "")
        for place, piece in enumerate(text.split("\n")):
            lines += [[]] if place else []
            if lines[-1] and lines[-1][-1][0] == role:
                piece = lines[-1].pop()[1] + piece
            lines[-1] += [(role, piece)] if piece else []
    return lines[:-1]
