"""The error that stopped TeX, traced to the text that is to blame.

TeX names the line where it noticed a fault, which can be well after the fault itself: the end
of a caption, a paragraph or an alignment. The first of `_RULES` that applies says where it is.
"""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from report.document.scanning import active, unclosed_brace
from report.editions.latex.log.open_files import OpenFiles
from report.editions.latex.manuscript import MAIN_FILE, Manuscript, end_of_line, last
from report.editions.latex.problem import Problem

UNCLOSED = "A { on this line is never closed. Add the }."
_ERROR = r"(?m)^(?:(?P<file>(?:\w:)?[^\n:]*\.\w+):(?P<line>\d+):|!) *(?P<message>.*)$"
_CONTINUED = r"(?:\n(?:\([\w.-]+\)| {5})\s*.*)+"
_CONTEXT = r"(?m)^(?:<argument>|<recently read>|l\.\d+|\\\S.*?(?:->|\.\.\.))(.*)$"
_SETTING = r"(?<![\w}\]])\{\s*\\(?:(?:re)?newcommand|setlength|def|setcounter)\b"
_OTHER_ENGINE = 'set engine = "lualatex" under [essay] in essay.toml'
# Advice to add, by a pattern in TeX's message.
_REMEDIES = {
    r"Missing \$ inserted": r"Close each $, and write \_ or \^{} for those characters in text.",
    "Misplaced alignment tab": r"Write \& for an ampersand.",
    "macro parameter character": r"Write \# for a hash.",
    "File .* not found": "Correct the name.",
    "Extra alignment tab": "This row has more cells than the table has columns.",
    r"`\\eqno' in math mode": r"Look above for a \left with no \right, or a { with no }.",
    "float option `H'": "Use [!htbp], or load the float package.",
    "already defined": r"Choose another name, or use \renewcommand.",
    "Paragraph ended before": "Remove the blank line inside its braces, or add a missing }.",
    "unavailable in encoding OT1": r"Add \usepackage[T1]{fontenc}.",
    "Invalid UTF-8 byte": "Save this file again as UTF-8.",
    "Too many }": "Remove one, or add its {.",
    "(?i)requires? .*(xe|lua)(la)?tex": f"To use it, {_OTHER_ENGINE}.",
    "(?i)shell.escape": r"A build never lets TeX run programs. \VAR{code(FILE)} prints code.",
}
# Advice for an undefined command, by a pattern of its name.
_COMMANDS = {
    r"\\(?i:var|block)": r"Write \VAR{...} or \BLOCK{...} in capitals and with no space.",
    r"\\(mathbb|mathfrak|[lg]eqslant|(less|gtr)sim|therefore)": "It needs the amssymb package.",
    r"\\(top|mid|cmid|bottom)rule": "It needs the booktabs package.",
    r"\\includegraphics": "It needs the graphicx package.",
    r"\\cite[pt]": r"Use \cite, or load the natbib package.",
}


@dataclass(frozen=True)
class _Stop:
    """Where TeX stopped: at offset `end` of the author's `file`, just after the text `read`.

    If TeX was inside a class or package, `package` names it and `end` is the end of the file.
    """

    manuscript: Manuscript
    message: str
    file: str
    source: str
    end: int
    read: str
    package: str

    @cached_property
    def text(self) -> str:
        return dict(self.manuscript.texts()).get(self.file) or active(self.source)

    @property
    def paragraph_start(self) -> int:
        return self.text.rfind("\n\n", 0, len(self.text[: self.end + 1].rstrip())) + 1

    def at(self, position: int | None, message: str = "") -> Problem:
        message = message or _with_remedies(self.message)
        return Problem(message, self.file, self.end if position is None else position)

    def blaming(self, culprit: str, message: str = "") -> Problem:
        return self.at(last(self.text, culprit, self.end), message)


def after_the_error(log: str) -> str:
    return log[found.start() :] if (found := re.search(_ERROR, log)) else log[-2000:]


def failure(log: str, manuscript: Manuscript) -> Problem:
    errors = list(re.finditer(_ERROR, log))
    if not errors:
        empty = "No pages of output" in log
        return Problem("The document is empty." if empty else f"TeX failed:\n{log[-600:]}")
    stop = _stop(log, errors, manuscript)
    return next(problem for rule in _RULES if (problem := rule(stop)))


def no_glyph(character: str, remedy: str = "choose a font that has it") -> str:
    name = f"U+{ord(character):04X}, {unicodedata.name(character, 'unnamed')}"
    return f"The font has no {character} ({name}). Replace it, or {remedy}."


def runaway_brace(latex: str) -> int | None:
    """The offset of an unclosed `{`. One that opens with a setting is harmless, and gives None."""
    brace = unclosed_brace(latex)
    return None if brace is None or re.compile(_SETTING).match(latex, brace) else brace


def _stop(log: str, errors: list[re.Match[str]], manuscript: Manuscript) -> _Stop:
    context = log[errors[0].end() :]
    more = re.match(_CONTINUED, context)
    words = errors[0]["message"] + re.sub(r"\n\([\w.-]+\)", " ", more[0] if more else "")
    message = re.sub(r"^LaTeX Error: | Or name \\end\.\.\. illegal.*", "", " ".join(words.split()))
    where = next((error for error in errors if error["file"]), None)
    files = [*([where["file"]] if where else []), *OpenFiles(log).at(errors[0].start()).open]
    depth, source = next(
        (depth, text) for depth, file in enumerate(files) if (text := manuscript.text(file))
    )
    return _Stop(
        manuscript,
        message.rstrip(".") + ".",
        files[depth],
        source,
        end=end_of_line(source, int(where["line"])) if where and not depth else len(source) - 1,
        read=next((text.strip() for text in re.findall(_CONTEXT, context) if text.strip()), ""),
        package=files[depth - 1].rpartition("/")[2].partition(".")[0] if depth else "",
    )


def _with_remedies(message: str) -> str:
    remedies = (remedy for sign, remedy in _REMEDIES.items() if re.search(sign, message))
    return " ".join([message, *remedies])


def _unknown_character(stop: _Stop) -> Problem | None:
    found = re.search(r"Unicode character (.)", stop.message)
    if not (character := found[1] if found else _character_of_failed_command(stop)):
        return None
    letter = unicodedata.name(character, "").startswith(("LATIN", "GREEK", "CYRILLIC"))
    message = no_glyph(character, _OTHER_ENGINE) if letter else no_glyph(character)
    return stop.blaming(character, message)


def _character_of_failed_command(stop: _Stop) -> str:
    """The character, if any, that our prologue spelt with the command that TeX does not have."""
    unavailable = re.match(r"Command (\\\S+) unavailable in encoding", stop.message)
    if not (command := unavailable[1] if unavailable else _undefined(stop)):
        return ""
    spelt = rf"DeclareUnicodeCharacter\{{(\w+)\}}.*{re.escape(command)}\b"
    characters = {chr(int(point, 16)) for point in re.findall(spelt, stop.manuscript.opening)}
    return next((character for character in stop.text if character in characters), "")


def _undefined(stop: _Stop) -> str:
    command = re.search(r"\\([\w@:]+|.)$", stop.read)
    return command[0] if command and stop.message.startswith("Undefined control") else ""


def _undefined_command(stop: _Stop) -> Problem | None:
    if not (command := _undefined(stop)):
        return None
    remedies = (remedy for name, remedy in _COMMANDS.items() if re.fullmatch(name, command))
    remedy = next(remedies, "Check its spelling, or define it.")
    return stop.blaming(stop.package or command, f"Undefined command {command}. {remedy}")


def _missing_file(stop: _Stop) -> Problem | None:
    found = re.search(r"File `(.*?)(\.\w+)?' not found", stop.message)
    return stop.blaming(stop.package or found[1]) if found else None


def _unreadable_file(stop: _Stop) -> Problem | None:
    found = re.match(r"(?:pdfTeX )?error: .*?\(file (.*?)\): (.*?)(?: ==>.*)?$", stop.message)
    if not found:
        return None
    file = PurePath(found[1])
    return Problem(f"TeX cannot read {file.name} ({found[2].rstrip('.')}).", quoted=file.stem)


def _unknown_environment(stop: _Stop) -> Problem | None:
    found = re.search(r"Environment (\S+) undefined", stop.message)
    return stop.blaming(f"\\begin{{{found[1]}}}") if found else None


def _unclosed_brace(stop: _Stop) -> Problem | None:
    if (brace := runaway_brace(stop.source)) is not None and brace <= stop.end:
        return stop.at(brace, UNCLOSED)
    # If it is in an input, TeX has left that file by the time that it says so.
    for file, text in stop.manuscript.texts() if "File ended" in stop.message else ():
        if file != MAIN_FILE and (brace := unclosed_brace(text)) is not None:
            return Problem(UNCLOSED, file, brace)
    return None


def _unclosed_environment(stop: _Stop) -> Problem | None:
    opened = re.search(r"(\\begin\{.*?\}) on input line (\d+)", stop.message)
    if not opened:
        return None
    message, line = stop.message.replace(opened[0], f"{opened[1]} is"), int(opened[2])
    for file, text in [(stop.file, stop.text), *stop.manuscript.texts()]:
        if opened[1] in "".join(text.split("\n")[line - 1 : line]):
            return Problem(message, file, line=line)
    return stop.at(end_of_line(stop.text, line), message)


def _inside_a_package(stop: _Stop) -> Problem | None:
    """An error in a package, or in a generated list such as the table of contents."""
    is_a_list = stop.package == stop.manuscript.name
    found = stop.package and not is_a_list and last(stop.text, stop.package, stop.end)
    return stop.at(found or last(stop.text, stop.read[-20:], stop.end)) if stop.package else None


def _package_just_loaded(stop: _Stop) -> Problem | None:
    """Blame the \\usepackage. TeX names the next line, as LaTeX looks ahead for a date."""
    name = re.match(r"Package (\S+) Error", stop.message)
    loads = name and rf"\\usepackage[^{{]*\{{[^}}]*\b({re.escape(name[1])})\b[^}}]*\}}\s*.*\Z"
    found = loads and re.search(loads, stop.text[: stop.end + 1])
    return stop.at(found.start(1)) if found else None


def _unclosed_formula(stop: _Stop) -> Problem | None:
    """The first line in the paragraph that leaves a formula open."""
    paragraph = re.sub(r"\\.", "  ", stop.text[stop.paragraph_start : stop.end + 1])
    if "Missing $" not in stop.message or paragraph.count("$") % 2 == 0:
        return None
    odd = (line for line in re.finditer(".+", paragraph) if line[0].count("$") % 2)
    return stop.at(stop.paragraph_start + next(odd).end() - 1)


def _text_last_read(stop: _Stop) -> Problem:
    """Blame the longest end of what TeX last read that occurs in the author's paragraph."""
    paragraph = "".join(stop.text[stop.paragraph_start : stop.end + 1].split())
    tail = "".join(stop.read.split())[-20:]
    tails = (tail[cut:] for cut in range(len(tail) - 1))
    return stop.blaming(next((each for each in tails if each in paragraph), ""))


_RULES: list[Callable[[_Stop], Problem | None]] = [
    _unknown_character,
    _undefined_command,
    _missing_file,
    _unreadable_file,
    _unknown_environment,
    _unclosed_brace,
    _unclosed_environment,
    _inside_a_package,
    _package_just_loaded,
    _unclosed_formula,
    _text_last_read,
]
