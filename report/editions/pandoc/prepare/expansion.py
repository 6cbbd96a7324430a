"""Expands the author's macros, and replaces each conditional by the branch that TeX takes."""

import re
from collections.abc import Callable

from report.editions.pandoc import values
from report.editions.pandoc.prepare import (
    characters,
    conditionals,
    definitions,
    verbatim,
    vocabulary,
)
from report.editions.pandoc.prepare.definitions import Definition
from report.editions.pandoc.prepare.source import Source
from report.editions.pandoc.prepare.syntax import TOKEN, Cursor, Macro, option, replaced

# Beamer's overlays, such as `<2->`, are dropped so that each slide is shown whole.
_OVERLAYS = (
    r"(\\begin\{\w+\}|\\[A-Za-z]+)\s*(?:\[<[^<>]*>\]|<[-+\d,.|()@a-z: ]*[-+\d][^<>$]{0,20}>)"
)
_LOADS = {r"\usepackage": "sty", r"\RequirePackage": "sty", r"\documentclass": "cls"}
# Their arguments are a test and two branches.
_CHOICES = (r"\ifthenelse", r"\iftoggle", r"\ifbool", r"\IfFileExists")
_MOST_NESTED_MACROS = 20


def expanded(latex: str, source: Source, holds: Callable[[str, bool], bool], ours: set[str]) -> str:
    """Return the title block and the body, expanded.

    `holds(test, guess)` says whether TeX prints 1 for the LaTeX `test`. `ours` are the commands and
    environments that `convert/` has rules for.
    """
    latex = values.only_in_prose(source.flattened(latex))
    if re.search(r"\\documentclass[^{]*\{beamer\}", latex):
        latex = re.sub(_OVERLAYS, r"\1", latex)
    if re.search(r"\\usepackage\[[^\]]*german *\]\{babel\}", latex):
        latex = characters.without_german_shorthands(latex)
    for folders in re.findall(r"\\graphicspath\s*\{((?:\s*\{[^{}]*\})+)", latex):
        source.picture_folders += re.findall(r"\{([^{}]*)\}", folders)
    source.preamble, _, body = latex.partition("\\begin{document}")
    expander, text = _Expander(source, holds, ours), Cursor(latex)
    title_block = expander.preamble(text, defines=True)
    return replaced(f"{title_block}\n\n{text.rest or body or latex}", expander.change)


class _Expander:
    def __init__(self, source: Source, holds: Callable[[str, bool], bool], ours: set[str]) -> None:
        self._source, self._holds = source, holds
        self._ours = {*ours, *vocabulary.MACROS, *verbatim.COMMANDS}
        # The macros visible in each open group. The macro for `\end{x}` is named `/x`.
        self._scopes: list[dict[str, Macro | None]] = [{}]
        # Each `\newif`, as the preamble leaves it.
        self._switches = {"true": True, "false": False}
        self._loaded: set[str] = set()
        self._aliased: set[str] = set()
        # For each macro being expanded, the length of the text after it. This detects recursion.
        self._expanding: list[int] = []

    def preamble(self, text: Cursor, *, defines: bool) -> str:
        """Read up to `\\begin{document}`, and return the commands of the title block.

        The project's own packages are read too. The definitions of a class are too intricate,
        so TeX is asked what they print.
        """
        kept: list[str] = []
        while token := TOKEN.search(text.latex, text.position):
            name, text.position = token[1], token.end()
            if name == r"\begin" and text.match(r"\{document\}"):
                return "".join(kept)
            if name in _LOADS and (given := text.take("om")):
                kept += [self._load(f"{n.strip()}.{_LOADS[name]}") for n in given[1].split(",")]
            elif (name in vocabulary.FRONT and text.take("som")) or (
                name == r"\begin" and text.match(r"\{abstract\}") and text.body("abstract")
            ):
                kept.append(text.since(token))
            elif not defines and definitions.read(name, text):
                continue
            elif name.startswith(r"\if") and name[3:] in self._switches:
                self._choose(text, self._switches[name[3:]])
            elif switched := self._switched(name):
                self._switches[switched] = name.endswith("true")
            elif not self._declare(name, text):
                # Skip an unknown command's arguments: a definition in them may never be run.
                text.take("soggggg")
        text.position = len(text.latex)
        return "".join(kept)

    def _load(self, file: str) -> str:
        if file in self._loaded or (latex := self._source.read(file)) is None:
            return ""
        self._loaded.add(file)
        return self.preamble(Cursor(self._source.flattened(latex)), defines=file.endswith(".sty"))

    def change(self, token: re.Match[str], text: Cursor) -> str | None:
        """What replaces a token of the body, for `syntax.replaced`."""
        name = token[1]
        if name in ("{", "}"):
            self._group(opens=name == "{")
        elif name in (r"\begin", r"\end"):
            return self._environment(token, text)
        elif self._scopes[-1].get(name):
            return "" if self._expand(name, text) else None
        elif name in verbatim.COMMANDS:
            return verbatim.command(self._source, token, text)
        elif name in _CHOICES and (given := text.take("mmm")):
            test = f"{name}{{{self._source.restored(given[0])}}}{{1}}{{0}}"
            text.push(given[1] if self._holds(test, True) else given[2])
            return ""
        elif conditionals.OPENS.match(name):
            return self._conditional(token, text)
        elif switched := self._switched(name):
            state = r"\iftrue" if name.endswith("true") else r"\iffalse"
            self._set(f"\\if{switched}", Macro("", state))
            return self._source.hold("setting", token[0])
        elif self._declare(name, text):
            return self._source.hold("setting", text.since(token))
        return None

    def _group(self, *, opens: bool) -> None:
        if opens:
            self._scopes.append(self._scopes[-1])
        elif len(self._scopes) > 1:
            self._scopes.pop()

    def _environment(self, token: re.Match[str], text: Cursor) -> str | None:
        [name], opens = text.take("m") or [""], token[1] == r"\begin"
        if self._scopes[-1].get(name) and self._expand(name if opens else f"/{name}", text):
            return ""
        if name == "document":
            text.position = text.position if opens else len(text.latex)
            return ""
        if opens and (held := verbatim.environment(self._source, name, token, text)):
            return held
        self._group(opens=opens)
        return None

    def _expand(self, name: str, text: Cursor) -> bool:
        """Expand a macro here, and return whether that worked. A recursive one is left to TeX."""
        left = len(text.latex) - text.position
        self._expanding = [after for after in self._expanding if after <= left]
        if len(self._expanding) > _MOST_NESTED_MACROS:
            self._set(name, None)
        macro = self._scopes[-1].get(name)
        if not macro or (body := text.call(macro)) is None:
            return False
        self._expanding.append(len(text.latex) - text.position)
        text.push(body)
        return True

    def _conditional(self, token: re.Match[str], text: Cursor) -> str:
        """Keep the branch that TeX takes. If the test cannot be asked, have TeX print it all."""
        name = token[1]
        if name in (r"\iftrue", r"\iffalse"):
            self._choose(text, name == r"\iftrue")
        elif name == r"\ifmmode" and (both := conditionals.branches(text)):
            # Only the converter will know whether this is in a formula.
            text.push(f"\\TextOrMath{{{both[1]}}}{{{both[0].strip()}}}")
        elif test := conditionals.test(name, text):
            self._choose(text, self._holds(test, self._switches.get(name[3:], True)))
        elif conditionals.branches(text):
            if not re.search(rf"{vocabulary.BLOCK}|\\(?:begin|label)\b", text.since(token)):
                return self._source.hold("words", text.since(token))
            text.position = token.end()
        return ""

    def _choose(self, text: Cursor, holds: bool) -> None:
        if both := conditionals.branches(text):
            text.push(both[0] if holds else both[1])

    def _switched(self, name: str) -> str:
        """The switch that a command such as `\\drafttrue` sets, if it sets one."""
        switch = name[1:].removesuffix("true").removesuffix("false")
        return switch if switch in self._switches and switch != name[1:] else ""

    def _declare(self, command: str, text: Cursor) -> bool:
        """Note a new switch, theorem, column type or macro. Returns whether this was one."""
        if command == r"\newif" and (at := text.match(r"\\if([A-Za-z@]+)")):
            self._switches.setdefault(at[1], False)
        elif command in (r"\newtheorem", r"\spnewtheorem") and (given := text.take("smomo")):
            self._source.theorems[given[1]] = given[3]
        elif command == r"\declaretheorem" and (given := text.take("omo")):
            options = f"{given[0]},{given[2]}"
            self._source.theorems[given[1]] = option(options, "name") or option(options, "title")
        elif definition := definitions.read(command, text):
            self._define(command, definition)
        else:
            return False
        return True

    def _define(self, command: str, definition: Definition) -> None:
        name, macro = definition.name, definition.macro
        known, drawing = self._scopes[-1], self._source.drawing_macros
        used = {*re.findall(r"\\[A-Za-z]+|(?<=\\begin\{)\w+", definition.latex)}
        if command == r"\newcolumntype" and macro:
            self._source.column_types[name] = macro
        elif name in self._aliased or (command == r"\providecommand" and name in known):
            return
        elif not used.isdisjoint([*drawing, *verbatim.DRAWINGS]):
            drawing.add(name)
            self._set(name, None)
        elif not definition.is_abbreviation or self._only_restyles(definition):
            self._set(name, None)
        elif command == r"\let" and macro and macro.body in known:
            self._set(name, known[macro.body])
        elif command == r"\let" and macro:
            # Ignore later redefinitions of the aliased command, which would expand for ever.
            self._aliased.add(macro.body)
            self._set(name, None if macro.body == r"\relax" else macro)
        elif command.endswith("environment") and macro:
            self._set(name, macro._replace(body=f"{{{macro.body}"))
            self._set(f"/{name}", Macro("", f"{definition.ending}}}"))
        else:
            self._set(name, macro)

    def _only_restyles(self, definition: Definition) -> bool:
        """Whether a definition only restyles a command that we convert by its usual meaning."""
        if definition.new:
            return definition.name in (*vocabulary.FRONT, "proof", "abstract")
        return definition.name in self._ours or definition.name.startswith(r"\the")

    def _set(self, name: str, macro: Macro | None) -> None:
        """Bind `name` until the group ends. None leaves it to `vocabulary`, or else to TeX."""
        self._scopes[-1] = self._scopes[-1] | {name: macro}
