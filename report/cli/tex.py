"""`epiessay tex`: which TeX a build would use, and `epiessay tex install` to set up a full one."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from report.base import console
from report.document.scanning import active
from report.document.templates import FOLDER
from report.editions import debian
from report.editions.latex import distributions, plain, texlive
from report.editions.latex.helpers import postscript
from report.editions.latex.log import missing
from report.editions.pandoc import programs
from report.errors import UserError
from report.project import folder as projects
from report.revision import marking

# Outside a project, a TeX is checked for these common packages.
_COMMON = ["amssymb.sty", "booktabs.sty", "caption.sty", "natbib.sty", "siunitx.sty"]
_COMMON += ["algorithm.sty", "biblatex.sty", "beamer.cls", "elsarticle.cls"]
_PROGRAMS = ["pdflatex", "xelatex", "lualatex", "bibtex", "biber", "makeindex"]


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("action", nargs="?", choices=["install"], help="fetch Debian's TeX Live")
    parser.add_argument(
        "--minimal", action="store_true", help="install only pdfLaTeX and the commonest packages"
    )
    parser.add_argument(
        "--pandoc", action="store_true", help="install instead what --to html and --to docx need"
    )
    parser.add_argument("--force", action="store_true", help="install again, even if it is there")


def run(given: Namespace) -> None:
    if not given.action and (given.pandoc or given.minimal or given.force):
        raise UserError(
            "epiessay tex", "These flags are for `epiessay tex install`. Add that word."
        )
    if given.pandoc:
        console.say(f"Pandoc is in {programs.install(again=given.force).with_name('pandoc')}.")
    elif given.action:
        _install(minimal=given.minimal, again=given.force)
    else:
        _describe(Path.cwd())


def _describe(folder: Path) -> None:
    choice, engine, wanted, subject = "auto", "pdflatex", _COMMON, "papers often use"
    if (folder / "essay.toml").is_file():
        essay = projects.load(folder).essay
        choice, engine = essay.tex, essay.engine
        wanted, subject = _loaded(folder), "this project loads"
    offered = distributions.on_offer(choice)
    lacking = {tex: sorted(set(wanted) - tex.find(wanted).keys()) for tex in offered}
    able = [tex for tex in offered if tex.program(engine)]
    if not able:
        raise missing.no_engine(engine, choice)
    used = min(able, key=lambda tex: len(lacking[tex]))
    for tex in offered:
        print(f"{tex}{', which a build would use' * (tex == used)}: {tex.folder}")
        if absent := [name for name in _PROGRAMS if not tex.program(name)]:
            print(f"  It has no {', '.join(absent)}.")
        print(f"  Of what {subject}, it lacks {', '.join(lacking[tex]) or 'nothing'}.")
    if lacking[used]:
        print(missing.remedy(used, forced=choice != "auto"))


def _loaded(folder: Path) -> list[str]:
    """The packages that a project's LaTeX names, and that it does not bring itself."""
    paths = [path for end in ("j2", "tex") for path in (folder / FOLDER).rglob(f"*.{end}")]
    latex = "\n".join(active(plain.decoded(path.read_bytes())) for path in paths if path.is_file())
    return plain.PlainFiles(folder).packages_from_tex(latex)


def _install(*, minimal: bool, again: bool) -> None:
    if not debian.available():
        raise UserError("epiessay tex install", f"This system has no apt. {texlive.advice()}")
    root = debian.install(texlive.MINIMAL if minimal else texlive.FULL, again=again)
    debian.install_if_missing(marking.LATEXDIFF, again=again)
    if not minimal:
        debian.install_if_missing(postscript.GHOSTSCRIPT, again=again)
    console.say(f"TeX Live is in {root.with_name('tex')}.")
