"""Rendering templates for an edition, and finding the way back from its text to their lines."""

import copy
import re
import traceback
from bisect import bisect_right
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import jinja2

from report.document import lint, origins
from report.document.language import claims, syntax
from report.document.language.environment import LatexEnvironment, calling_line
from report.document.macros.floats import Floats
from report.document.macros.listings import Listings
from report.document.material import Material, StudyNeeded
from report.document.placeholders import Placeholders
from report.document.scanning import protected
from report.document.source_map import Marker, Span
from report.document.templates import Templates
from report.document.text import Latex, printed
from report.document.writer import FalseClaim, Figure, Float, Line, References, Table, Writer
from report.errors import UserError


class Rendering:
    """One rendered document. `text` is the author's LaTeX, with our parts formatted by `writer`.

    If `traced`, the writer is also told where each computed number came from. `claims` maps the
    line of each tested claim to the reason why it first failed, or to "" if it held.
    """

    def __init__(
        self,
        templates: Templates,
        master: str,
        material: Material,
        writer: Writer,
        *,
        traced: bool = False,
    ) -> None:
        self.templates, self._master, self._material = templates, master, material
        self._unused_writer = copy.deepcopy(writer)
        draft = _Draft(templates, master, material)
        self.claims, self.parts = draft.claims, draft.parts.within(draft.source)
        if traced:
            draft = self._traced(draft)
        self.text = protected(draft.parts.written(draft.source, writer))

    def mistakes(self, document: str) -> tuple[list[UserError], list[UserError]]:
        """Return (errors, warnings). `document` is `text` with its input files included."""
        placed = [part for part in self.parts if isinstance(part, Float)]
        own = lint.without_floats(self.text, {part.label for part in placed})
        findings = [*lint.in_own_floats(own, document), *lint.spaced_per_cents(self.text)]
        errors = [
            *(self.templates.error(line, why) for line, why in self.claims.items() if why),
            *(self.templates.error(line, why) for line, why in lint.in_placed(placed, document)),
            *(self.error(at, message) for at, message, stops in findings if stops),
        ]
        return errors, [self.error(at, message) for at, message, stops in findings if not stops]

    def error(self, position: int, message: str) -> UserError:
        """An error at the template line that produced this position in `text`."""
        before = bisect_right(self.spans, position, key=lambda span: span.start)
        line = self.spans[before - 1].inner.line if before else Line(self._master, 1)
        return self.templates.error(line, message)

    @cached_property
    def spans(self) -> list[Span]:
        """Where each piece of `text` came from, in order. It costs a second rendering."""
        try:
            draft = _Draft(self.templates, self._master, self._material, marker := Marker())
        except UserError:
            # A template can tell marked text from plain, as by comparing what a macro returns.
            return []
        return marker.spans(draft.parts.written(draft.source, self._unused_writer), self.text)

    def _traced(self, plain: "_Draft") -> "_Draft":
        """Render again with origins. Returns `plain` if that fails or changes any of the text."""
        values = {
            name: origins.traced(value, name, (name,))
            for name, value in self._material.values.items()
        }
        material = replace(self._material, values=values)
        try:
            draft = _Draft(self.templates, self._master, material)
        except UserError:
            return plain
        if origins.unmarked(draft.source) != plain.source:
            return plain
        self._material = material
        return draft


class _Draft(LatexEnvironment):
    """One run of the templates. Its `source` still has `text.Atom`s and placeholders."""

    def __init__(
        self, templates: Templates, master: str, material: Material, marker: Marker | None = None
    ) -> None:
        super().__init__(templates)
        self._templates, self._material, self._marker = templates, material, marker
        self.parts, self.claims = Placeholders(), dict[Line, str]()
        self._listings, floats = Listings(templates, self.parts), Floats(material, self._place)
        # `code` is newer than format 1, so it goes first and a study of that name replaces it.
        self.globals.update(
            {
                "code": self._listings.code,
                **{name: _not_run(name) for name in material.not_run},
                **material.values,
                **templates.contents,
                "figure": floats.figure,
                "table": floats.table,
                "column": floats.column,
                "placed": floats.placed,
                "bibliography": lambda: self.parts.add(References()),
                claims.RECORD: self._record_claim,
                claims.FLAG: self._flag_claim,
                syntax.STUDY: self._study,
            }
        )
        try:
            self.source = str(self.get_template(master).render())
        except (UserError, StudyNeeded):
            raise
        except Exception as error:
            raise self._located(error, master) from None

    def print_text(self, template: str, jinja_line: int) -> str:
        tag, _ = self._templates.loaded[template].lines[jinja_line]
        return self._marker.text(template, tag) if self._marker else tag.text

    def print_value(self, template: str, jinja_line: int, value: object) -> str:
        tag, _ = self._templates.loaded[template].lines[jinja_line]
        text = str(printed(value))
        if self._marker and tag.jinja.startswith(syntax.VALUE):
            text = self._marker.value(template, tag, text)
        return tag.form % text

    def _place(self, part: Figure | Table) -> Latex:
        return self._marker.float(part, self.parts.add) if self._marker else self.parts.add(part)

    def _record_claim(self, values: dict[str, object] | None) -> bool:
        """Record a claim and return whether it is false. `values` is None for a true claim."""
        line, why = calling_line(), "" if values is None else claims.why_false(values)
        self.claims[line] = self.claims.get(line) or why
        return bool(why)

    def _flag_claim(self) -> Latex:
        line = calling_line()
        return self.parts.add(FalseClaim(printed(f"{Path(line.template).name}:{line.number}")))

    def _study(self, name: str, code: str, _below: int, show: bool) -> Latex:
        if name not in self._material.values:
            raise StudyNeeded(name)
        return self._listings.listing(code) if show else Latex()

    def _located(self, error: Exception, master: str) -> UserError:
        """Turn an exception into an error at the innermost template line in its traceback."""
        message = str(error)
        if not isinstance(error, jinja2.TemplateError):
            message = f"{type(error).__name__}: {re.sub(r'^(Floats|Listings)[.]', '', message)}."
        for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
            if "__jinja_exception__" in frame.f_globals:
                return self._templates.error(Line(frame.f_code.co_filename, line), message)
        return UserError(master, message)


def _not_run(study: str) -> jinja2.Undefined:
    """A stand-in for a study's results, which raises `StudyNeeded` when it is used."""
    return jinja2.StrictUndefined(hint=study, exc=StudyNeeded)
