"""Finds the packages and fonts that a TeX lacks for a document, and says how to get them."""

import re

from report.editions import debian
from report.editions.latex import texlive
from report.editions.latex.distributions import Tex
from report.editions.latex.log import errors
from report.editions.latex.manuscript import Manuscript
from report.editions.latex.problem import Problem
from report.errors import UserError

_MISSING = (
    r"File `(?P<file>[^']*\.(?:sty|cls|def|ldf|clo|cfg|fd|code\.tex|[blc]bx))' not found"
    r"|Font \S+=(?P<font>\S+).* not loadable"
    r"|Font (?P<outline>\S+) at \d+ not found"
    r"|cannot open (?:Type 1 font|encoding) file"
    r"|I can't find the format"
    r"|Encoding file `(?P<encoding>[^']*)'"
    r"|Package babel Error: Unknown option [`'](?P<language>[^']*)'"
    r"|I did not find the tikz library '(?P<library>[^']*)'"
    r'|The font "(?P<named>[^"]*)" cannot be'
    r"|auto expansion is only possible with scalable"
)
_PREFIXES = dict.fromkeys(("font", "outline", "named"), "the font ")
_PREFIXES |= {"language": "the language ", "library": "the library "}


def in_log(log: str) -> str:
    """What a failed pass could not find, if that is a part of TeX and not the author's own."""
    found = re.search(_MISSING, errors.after_the_error(log))
    if not found:
        return ""
    return (
        _PREFIXES.get(found.lastgroup, "") + found[found.lastgroup] if found.lastgroup else "a font"
    )


def problem(tex: Tex, first: str, manuscript: Manuscript, *, forced: bool) -> Problem:
    """One problem that lists the `first` thing missing, where TeX stopped, and all the others."""
    loaded = manuscript.files.packages_from_tex(manuscript.body)
    wanted = [name for name in loaded if f"{{{name}}}" not in manuscript.body]
    held = tex.find(wanted)
    missing = list(dict.fromkeys([first, *(name for name in wanted if name not in held)]))
    stems = [re.sub(r"^the \w+ |\.\w+$", "", name) for name in missing]
    quoted = next((stem for stem in stems if stem in manuscript.body), "\\documentclass")
    return Problem(f"{tex} lacks {', '.join(missing)}. {remedy(tex, forced=forced)}", quoted=quoted)


def no_engine(engine: str, choice: str) -> UserError:
    advice = remedy(None, forced=choice != "auto")
    return UserError("essay.toml", f'No {engine} serves tex = "{choice}" here. {advice}')


def remedy(tex: Tex | None, *, forced: bool = False) -> str:
    """Advice on how to get what `tex` lacks. `forced` means that essay.toml allows no other TeX."""
    if tex and tex.complete:
        return "Correct the name, or put the file in templates/."
    if tex and tex.program("initexmf"):
        return "Install what it lacks in MiKTeX Console, or let that install packages on-the-fly."
    then = ', and set tex = "auto" in essay.toml' * forced
    if debian.available():
        return f"Run `epiessay tex install`, which needs no root{then}."
    return f"Install a full TeX, as `epiessay tex install` says{then}. {texlive.advice()}"
