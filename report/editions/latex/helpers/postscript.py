"""EPS pictures. TeX would convert them through its shell escape, which is off, so a helper does."""

import re
import shutil
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from report.base.files import digest
from report.editions import debian
from report.editions.latex.helpers.task import MissingFromTex, Output, Task, Workspace
from report.editions.latex.problem import Problem

# TeX logs each EPS picture, and leaves it blank until its PDF, named by checksum, exists.
PROLOGUE = r"""\ExplSyntaxOn\makeatletter
\cs_new_protected:Npn \essay_eps:Nn #1#2 {\str_if_eq:eeF{\Gin@ext}{.pdf}
  {\tl_set:Nx\essay_eps_tl{\Gin@base\Gin@ext}\tl_set:Nx\Gin@ext{.pdf}
    \tl_set:Nx\Gin@base{eps-\file_mdfive_hash:n{\essay_eps_tl}}
    \wlog{epiessay:~\Gin@base.pdf~from~\essay_eps_tl}}
  \int_compare:nNnTF{0\file_size:n{\Gin@base.pdf}}>0{\exp_args:Nx#1{\Gin@base.pdf}}{#2}}
\def\Gread@converted#1{\essay_eps:Nn\Gread@pdf{\Gread@parse@bb 0~0~72~72~\\}}
\def\Ginclude@converted#1{\essay_eps:Nn\Ginclude@pdf{}}
\AddToHook{begindocument/end}{\ifdefined\DeclareGraphicsRule\ifdefined\Gread@pdf
  \xdef\Gin@extensions{\Gin@extensions,.eps}\DeclareGraphicsRule{.eps}{converted}{.eps}{}\fi\fi}
\makeatother\ExplSyntaxOff
"""
_WANTED = re.compile(r'^epiessay: (eps-\w+\.pdf) from "?(.*?)"?$', re.MULTILINE)
_OPTIONS = ["-q", "-dSAFER", "-dNOPAUSE", "-dBATCH", "-sDEVICE=pdfwrite", "-dEPSCrop"]
_OPTIONS += ["-dPDFSETTINGS=/prepress", "-dAutoRotatePages=/None", "-dCompatibilityLevel=1.5"]
_OPTIONS += ["-dOmitInfoDate", "-dOmitID", "-dOmitXMP"]


def converted(log: str) -> dict[str, str]:
    """From the name of each PDF that a pass asked for to the EPS picture to make it from."""
    return dict(_WANTED.findall(log))


def tasks(workspace: Workspace) -> Iterator[Task]:
    for output, name in converted(workspace.outcome.log).items():
        _, content = workspace.fetch(name, or_from_tex=True) or ("", b"")
        program = _ghostscript()
        # An earlier TeX may have left its own conversion beside the picture.
        if not program and (left := workspace.fetch(f"{name[:-4]}-eps-converted-to.pdf")):
            yield Task(output, digest(left[1]), partial(Output, left[1]))
        else:
            yield Task(output, str(program), partial(_convert, workspace, program, name, content))


def _ghostscript() -> Path | str | None:
    if sys.platform == "win32":
        # rungs starts the copy that comes with MiKTeX or TeX Live.
        return shutil.which("gs") or shutil.which("gswin64c") or shutil.which("rungs")
    return debian.find(GHOSTSCRIPT)


def _convert(workspace: Workspace, program: Path | str | None, name: str, content: bytes) -> Output:
    if not program:
        raise MissingFromTex(f"Ghostscript, which {name} needs")
    command = [str(program), *_OPTIONS, "-sOutputFile=out.pdf", "in.eps"]
    pdf, said = workspace.run(command, {"in.eps": content}, "out.pdf")
    if pdf and "Error" not in said:
        return Output(pdf)
    why = said.strip().partition("\n")[0]
    message = f"Ghostscript cannot read {name} ({why}). Save the picture as a PDF."
    return Output(b"", [Problem(message, quoted=Path(name).stem)])


def _link_resources(root: Path) -> None:
    """Link `gs` to Ghostscript's resources, whose own folder is named after the version."""
    for resources in list(root.glob("usr/share/ghostscript/*/Resource"))[:1]:
        (root / "gs").symlink_to(resources.parent.relative_to(root))


GHOSTSCRIPT = debian.Bundle(
    "ghostscript",
    programs=["gs"],
    packages=["ghostscript"],
    variables={
        "GS_LIB": ":".join(
            f"{{root}}/gs/{folder}"
            for folder in ("Resource/Init", "lib", "Resource/Font", "iccprofiles")
        )
    },
    prepare=_link_resources,
)
