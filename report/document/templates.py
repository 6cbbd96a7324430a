"""A project's templates: loading them, and finding which studies they use."""

import marshal
import re
from collections.abc import Collection, Mapping, MutableMapping
from pathlib import Path
from typing import Any

import jinja2
import msgspec

from report.base import files
from report.base.cache import Cache
from report.document.language import syntax
from report.document.language.environment import LatexEnvironment, Template
from report.document.language.usage import Usage, usage
from report.document.material import likely_maker
from report.document.scanning import declared_encoding
from report.document.writer import Line
from report.errors import UserError, suggest

FOLDER = "templates"


class Block(msgspec.Struct, frozen=True):
    """A study that is written in a template. Its code begins on that `line`."""

    template: str
    line: int
    code: str


class Compiled(msgspec.Struct):
    code: bytes
    usage: Usage
    lines: syntax.Lines


class Templates(jinja2.BaseLoader):
    """Loads and compiles the files in `root/templates`.

    `contents` holds the names whose values are known before any study runs, such as `chapters`.
    """

    own_names = ("figure", "table", "column", "placed", "bibliography", "chapters", "appendices")
    given = ("essay", "settings", "provenance")

    def __init__(self, root: Path, cache: Cache, contents: Mapping[str, Any] | None = None) -> None:
        self.root, self.cache, self.contents = root, cache, dict(contents or {})
        self._texts: dict[str, str] = {}
        self.loaded: dict[str, Compiled] = {}

    @property
    def in_use(self) -> Collection[str]:
        """The templates that have been read so far."""
        return self._texts.keys()

    def exists(self, name: str) -> bool:
        return (self.root / FOLDER / name).is_file()

    def text(self, name: str) -> str:
        """A template's text. It is read once, so a save in mid-build cannot mix two versions."""
        if name not in self._texts:
            folder = self.root / FOLDER
            if not self.exists(name):
                nearby = (path.relative_to(folder).as_posix() for path in folder.rglob("*.*"))
                raise jinja2.TemplateNotFound(
                    name, f"There is no {FOLDER}/{name}. {suggest(name, nearby)}"
                )
            self._texts[name] = self._decoded(folder / name, f"{FOLDER}/{name}")
        return self._texts[name]

    def _decoded(self, path: Path, shown_as: str) -> str:
        """UTF-8, unless this template or one read before it declares an older encoding."""
        try:
            return files.read_text(path, shown_as)
        except UserError:
            content = path.read_bytes()
            latex = "".join([content.decode("latin-1"), *self._texts.values()])
            if not (encoding := declared_encoding(latex)):
                raise
            return re.sub(r"\r\n?", "\n", content.decode(encoding, errors="replace"))

    def error(self, line: Line, message: str) -> UserError:
        """An error at a line of a template, showing the line and any tag that runs on from it."""
        lines = self.text(line.template).split("\n")[line.number - 1 :]
        shown = lines[0] if lines else ""
        for more in lines[1:5]:
            if "\\BLOCK{" in shown and shown.count("{") > shown.count("}"):
                shown += f"\n    {more}"
        return UserError(f"{FOLDER}/{line.template}:{line.number}", message, shown)

    def load(
        self,
        environment: jinja2.Environment,
        name: str,
        globals: MutableMapping[str, Any] | None = None,
    ) -> jinja2.Template:
        compiled = self._compiled(name)
        template = Template.from_code(environment, marshal.loads(compiled.code), globals or {})
        assert isinstance(template, Template)
        template.lines = compiled.lines
        return template

    def names_used(self, names: list[str]) -> set[str]:
        """The undefined names in these templates and their includes, plus their own studies."""
        reached = self._with_includes(names).values()
        used = {name for found in reached for name in found.names}
        used -= {name for found in reached for name in found.shared_with_includes}
        return used | {name for found in reached for name, *_ in found.blocks}

    def likely_makers(self, names: list[str], studies: Collection[str]) -> set[str]:
        """The `studies` whose figures or tables these templates seem to place."""
        outputs = {
            output for found in self._with_includes(names).values() for output in found.outputs
        }
        return {study for output in outputs if (study := likely_maker(output, studies))}

    def blocks(self, names: list[str]) -> dict[str, Block]:
        """The studies written in these templates, their includes, and any rendered so far."""
        blocks: dict[str, Block] = {}
        for template, found in self._with_includes([*names, *self.loaded]).items():
            for name, code, jinja_line, below in found.blocks:
                block = Block(template, self.loaded[template].lines[jinja_line][1] + below, code)
                if (first := blocks.setdefault(name, block)) != block:
                    where = f"{FOLDER}/{first.template}:{first.line}"
                    message = f"A study '{name}' is already written at {where}. Rename one."
                    raise self.error(Line(template, block.line), message)
        return blocks

    def _with_includes(self, names: list[str]) -> dict[str, Usage]:
        if not self.exists(names[0]):
            raise UserError(f"{FOLDER}/{names[0]}", "No such file. `epiessay new DIR` makes one.")
        waiting, reached = list(names), {}
        while waiting:
            name = waiting.pop(0)
            if name not in reached and self.exists(name):
                reached[name] = self._compiled(name).usage
                waiting += sorted(reached[name].includes)
        return reached

    def _compiled(self, name: str) -> Compiled:
        """The compiled template, from the cache. An edit outside its tags needs no compiling."""
        cache, text, contents = self.cache.lasting or self.cache, self.text(name), self.contents

        def split() -> Compiled:
            tags = syntax.split(text, lambda line, why: self.error(Line(name, line), why))
            key = files.digest(syntax.jinja_source(tags), repr(contents))
            code, used = cache.remember(
                f"tags of {name}", key, tuple[bytes, Usage], lambda: self._compile(name, tags)
            )
            return Compiled(code, used, syntax.by_jinja_line(tags))

        if name not in self.loaded:
            key = files.digest(text, repr(contents))
            self.loaded[name] = cache.remember(f"template {name}", key, Compiled, split)
        return self.loaded[name]

    def _compile(self, name: str, tags: list[syntax.Tag]) -> tuple[bytes, Usage]:
        environment = LatexEnvironment()
        try:
            tree = environment.parse(syntax.jinja_source(tags), name, name)
            return marshal.dumps(environment.compile(tree, name, name)), usage(tree, self.contents)
        except jinja2.TemplateSyntaxError as error:
            _, line = syntax.by_jinja_line(tags).get(error.lineno, (None, tags[-1].line))
            message = str(error.message)
            if unknown := re.match(r"No filter named '(.*)'", message):
                message += f" {suggest(unknown[1], environment.filters)}"
            elif block := syntax.unclosed_block(tags):
                line, keyword = block
                message = f"This `{keyword}` is never closed. Add \\BLOCK{{end{keyword}}}."
            elif not isinstance(error, jinja2.TemplateAssertionError):
                # Jinja would name our delimiter, and its place in a text that no author sees.
                problem = re.sub(r"char '\\x03' at \d+", "end", message)
                message = f"This tag cannot be read ({problem}). Check its brackets and quotes."
            raise self.error(Line(name, line), message) from None
