"""Debian's TeX Live in the user's cache: its packages, and what their install scripts would do."""

import gzip
import os
import re
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from html import escape
from pathlib import Path

from report.base import console, subprocesses
from report.editions import debian

_DIST = "usr/share/texlive/texmf-dist"
_DEBIAN = "usr/share/texmf"
_MADE = "var/lib/texmf"
_DECLARED = "var/lib/tex-common"
_CONFIG = "tex/generic/config"
_LANGUAGES = ["english", "french", "greek", "other", "cyrillic", "german", "european"]
_LANGUAGES += ["portuguese", "czechslovak", "italian", "spanish", "polish"]
# Each format, and the program and arguments that make it.
_FORMATS = {
    "pdftex/pdflatex.fmt": ["pdftex", "-translate-file=cp227.tcx", "*pdflatex.ini"],
    "xetex/xelatex.fmt": ["xetex", "-etex", "xelatex.ini"],
    "luahbtex/lualatex.fmt": ["luahbtex", "lualatex.ini"],
    "metafont/mf.base": ["mf-nowin", "-translate-file=cp227.tcx", "mf.ini"],
}
# By package manager, the command that installs a full TeX.
_INSTALL_COMMANDS = {
    "dnf": "sudo dnf install texlive-scheme-full",
    "pacman": "sudo pacman -S texlive texlive-lang biber",
    "zypper": "sudo zypper install texlive-scheme-full",
    "apk": "sudo apk add texlive-full biber",
    "brew": "brew install --cask mactex-no-gui",
    "port": "sudo port install texlive +full",
    "winget": "winget install MiKTeX.MiKTeX",
}


def advice() -> str:
    """How to get a full TeX on a system that has no apt."""
    for program, command in _INSTALL_COMMANDS.items():
        if shutil.which(program):
            # MacTeX and MiKTeX change PATH, which a terminal reads only as it opens.
            return f"Run `{command}`, and then open a new terminal."
    return f"See https://tug.org/{'mactex' if sys.platform == 'darwin' else 'texlive'}/"


def _prepare(root: Path) -> None:
    steps: dict[str, Callable[[Path], None]] = {
        "links": _mend_links,
        "cm-super": _unpack_fonts,
        "hyphenation": _list_languages,
        "index": _index,
        "font maps": _map_fonts,
        **{Path(name).name: partial(_make_format, name) for name in _FORMATS},
        "font names": _name_fonts,
    }
    with console.progress("Setting up tex", len(steps)) as advance:
        for name, step in steps.items():
            step(root)
            advance(name)


def _mend_links(root: Path) -> None:
    """Repoint absolute links into `root`, and add two links that install scripts would make."""
    for folder, folders, names in os.walk(root):
        for link in (f"{folder}/{name}" for name in (*folders, *names)):
            if os.path.islink(link) and (target := Path(link).readlink()).is_absolute():  # noqa: PTH114
                Path(link).unlink()
                Path(link).symlink_to(root / target.relative_to("/"))
    (root / "usr/bin/bibtex").unlink(missing_ok=True)
    (root / "usr/bin/bibtex").symlink_to("bibtex.original")
    (root / "usr/share/perl5/TeXLive").symlink_to("../texlive/tlpkg/TeXLive")


def _unpack_fonts(root: Path) -> None:
    """Debian ships most of cm-super as empty files, and one archive from which to fill them."""
    archive = root / "usr/share/cm-super/cm-super.t1c"
    if archive.exists():
        command: list[str | Path] = ["sh", "-c", '"$0" <"$1"', root / "usr/bin/t1c2pfb", archive]
        subprocesses.run(command, root / _DEBIAN / "fonts/type1/public/cm-super")
        archive.unlink()


def _declared(root: Path, kind: str) -> list[str]:
    """The lines that the packages add to one of TeX's lists."""
    paths = sorted((root / _DECLARED / kind).glob("*/*"))
    lines = (line for path in paths for line in path.read_text(errors="replace").splitlines())
    return [line for line in lines if line.strip() and not line.startswith(("#", "%"))]


def _list_languages(root: Path) -> None:
    given, made = root / _DIST / _CONFIG, root / _MADE / _CONFIG
    plain, lua = [], []
    for line in _declared(root, "hyphen-cnf"):
        fields = {key: value.strip('"') for key, value in re.findall(r'(\w+)=(".*?"|\S*)', line)}
        name, synonyms = fields["name"], re.findall("[^,]+", fields.get("synonyms", ""))
        plain += [f"{name} {fields['file']}", *(f"={synonym}" for synonym in synonyms)]
        entry = [f"synonyms={{{', '.join(map(repr, synonyms))}}}"]
        entry += [f"{side}={fields.get(side) or 2}" for side in ("lefthyphenmin", "righthyphenmin")]
        keys = {"file": "loader", "file_patterns": "patterns", "file_exceptions": "hyphenation"}
        keys["luaspecial"] = "special"
        entry += [f"{key}={fields[field]!r}" for field, key in keys.items() if field in fields]
        lua.append(f"[{name!r}] = {{{', '.join(entry)}}},")
    made.mkdir(parents=True, exist_ok=True)
    for name, start, lines in (("dat", "us", plain), ("dat.lua", "us.lua", [*lua, "}"])):
        opening = (given / f"language.{start}").read_text()
        (made / f"language.{name}").write_text("\n".join([opening, *lines, ""]))


def _index(root: Path, trees: tuple[str, ...] = (_DIST, _DEBIAN, _MADE)) -> None:
    """Write each tree's `ls-R`, the only place where TeX looks for its files."""
    for tree in (root / name for name in trees):
        lines = ["% ls-R -- filename database for kpathsea; do not change this line."]
        for folder, folders, names in os.walk(tree, followlinks=True):
            folders.sort()
            lines += ["", f".{folder.removeprefix(str(tree))}:", *sorted(names)]
        (tree / "ls-R").unlink(missing_ok=True)
        (tree / "ls-R").write_bytes(os.fsencode("\n".join([*lines, ""])))


def _map_fonts(root: Path) -> None:
    header = (root / _DIST / "web2c/updmap-hdr.cfg").read_text()
    listed = root / _MADE / "updmap.cfg-TEXLIVEDIST"
    listed.write_text("\n".join([header, *_declared(root, "fontmap-cfg"), ""]))
    options = "--nohash", "--quiet", "--cnffile", listed
    subprocesses.run([root / "bin/updmap-sys", *options], root, LC_ALL="C")
    _index(root, (_MADE,))


def _make_format(name: str, root: Path) -> None:
    program, *arguments = _FORMATS[name]
    made = root / _MADE / "web2c" / name
    if (root / "bin" / program).exists():
        made.parent.mkdir(parents=True, exist_ok=True)
        names = [f"-jobname={made.stem}", f"-progname={made.stem}"]
        subprocesses.run([root / "bin" / program, "-ini", *names, *arguments], made.parent)
        # Every pass of TeX would spend some 60 ms in unzipping it.
        with suppress(gzip.BadGzipFile):
            made.write_bytes(gzip.decompress(made.read_bytes()))
        _index(root, (_MADE,))


def _name_fonts(root: Path) -> None:
    """Let XeTeX and LuaTeX find a font by its name, among ours and the system's."""
    folders = [root / "usr/share/fonts", root / _DEBIAN / "fonts/opentype"]
    folders += [root / _DIST / "fonts" / kind for kind in ("opentype", "truetype")]
    lines = [f"<dir>{escape(str(folder))}</dir>" for folder in folders]
    lines.append(f"<cachedir>{escape(str(root))}/var/cache/fontconfig</cachedir>")
    lines.append('<include ignore_missing="yes">/etc/fonts/fonts.conf</include>')
    (root / "fonts.conf").write_text("\n".join(["<fontconfig>", *lines, "</fontconfig>\n"]))
    (root / "var/cache/texmf").mkdir(parents=True, exist_ok=True)


MINIMAL = debian.Bundle(
    "tex",
    programs=["pdflatex", "pdftex", "bibtex", "makeindex", "kpsewhich", "updmap-sys", "mf-nowin"],
    packages=["texlive-binaries"],
    data=[
        *(f"texlive-{part}" for part in ("base", "latex-extra", "pictures", "latex-recommended")),
        *("texlive-latex-base", "texlive-fonts-recommended", "lmodern", "cm-super-minimal"),
        "tex-common",
    ],
    variables={
        "TEXMFCNF": f"{{root}}/{_DIST}/web2c",
        "TEXMFROOT": "{root}/usr/share/texlive",
        "TEXMFDEBIAN": f"{{root}}/{_DEBIAN}",
        "TEXMFLOCAL": "{root}/usr/local/share/texmf",
        "TEXMFSYSVAR": f"{{root}}/{_MADE}",
        "TEXMFSYSCONFIG": "{root}/etc/texmf",
        "TEXMFCONFIG": "{root}/etc/texmf",
        "TEXMFVAR": "{root}/var/cache/texmf",
        "TEXMFCACHE": "{root}/var/cache/texmf",
        "VARTEXFONTS": "{root}/var/cache/texmf/fonts",
        "OSFONTDIR": "{root}/usr/share/fonts//:/usr/share/fonts//",
        "FONTCONFIG_FILE": "{root}/fonts.conf",
    },
    prepare=_prepare,
)
FULL = replace(
    MINIMAL,
    programs=[*MINIMAL.programs, "xelatex", "xetex", "lualatex", "luahbtex", "biber", "bibtex8"],
    packages=[*MINIMAL.packages, "biber"],
    # The largest come first, so that the others arrive while they are unpacked.
    data=[
        "texlive-fonts-extra",
        *(f"texlive-lang-{language}" for language in _LANGUAGES),
        *(f"texlive-{part}" for part in ("bibtex-extra", "plain-generic", "publishers", "science")),
        *(f"texlive-{part}" for part in ("humanities", "pstricks", "luatex", "xetex")),
        *MINIMAL.data,
        *("cm-super", "pfb2t1c2pfb", "tex-gyre", "tipa", "preview-latex-style"),
        *(f"fonts-{name}" for name in ("lmodern", "texgyre", "dejavu-core", "dejavu-extra")),
        "fonts-font-awesome",
    ],
)
