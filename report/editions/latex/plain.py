"""The author's plain LaTeX files, which TeX reads through `\\input` and Jinja never sees."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from report.document.scanning import active, declared_encoding
from report.document.templates import FOLDER

# For a file that is not Unicode and whose encoding nothing declares. `Manuscript.lint` says so.
ASSUMED = "windows-1252"
INPUT = re.compile(r"\\(?:input|include|subfile)\s*\{([^{}\\\n]+)\}|\\input\s+([\w./-]+)")
_LOADS = (
    r"\\(documentclass|LoadClass|usepackage|RequirePackage)\s*(?:\[[^\]]*\]\s*)?\{([^{}\\#]*)\}"
)
_NAMES_A_FILE = re.compile(r"(\\(?:input|include|subfile)\w*\s*(?:\[[^\]]*\]\s*)?\{[^{}]*\})")


class PlainFiles:
    """Finds and reads plain files in the `search` folders. `texts` holds those read so far.

    The `document` that inputs them may declare their encoding.
    """

    def __init__(self, root: Path, document: str = "") -> None:
        self.search, self._document = [root / FOLDER, root], document
        self.texts: dict[Path, str] = {}

    def find(self, *names: str) -> Path | None:
        paths = (folder / name for name in names for folder in self.search)
        return next((path for path in paths if path.is_file()), None)

    def read(self, name: str) -> str | None:
        """The text that `\\input{name}` gives."""
        if not (path := self.find(f"{name}.tex", name)):
            return None
        return self.texts.setdefault(path, decoded(path.read_bytes(), self._document))

    def packages_from_tex(self, latex: str) -> list[str]:
        """The packages and classes that `latex` loads, other than the project's own."""
        return [name for name in packages(latex) if not self.find(name)]


def encoding(content: bytes, document: str = "") -> str:
    """A file's encoding: UTF-8 or 16 if it is so, or what `inputenc` declares, or else `ASSUMED`.

    No file is refused, since TeX ignores stray bytes in a comment or an uncited entry.
    """
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if content.decode(errors="replace").encode() == content:
        return "utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8"
    return declared_encoding(f"{content.decode(errors='replace')}\n{document}") or ASSUMED


def decoded(content: bytes, document: str = "") -> str:
    """A file's text, with Unix line ends and composed accents, as templates are read."""
    text = content.decode(encoding(content, document), errors="replace")
    return composed(re.sub(r"\r\n?", "\n", text))


def composed(latex: str) -> str:
    """`latex` with each letter and its accent as one character (NFC), except in file names."""
    pieces = _NAMES_A_FILE.split(latex)
    pieces[::2] = (unicodedata.normalize("NFC", piece) for piece in pieces[::2])
    return "".join(pieces)


def flattened(latex: str, read: Callable[[str], str | None], *, subfiles: bool = False) -> str:
    """`latex` with its inputs in place. With `subfiles`, their preambles are in it too."""

    def flatten(text: str, within: list[str]) -> str:
        pieces, position = list[str](), 0
        for command in INPUT.finditer(active(text)):
            name = (command[1] or command[2]).strip().strip('"')
            wanted = name not in within and (subfiles or not command[0].startswith(r"\subfile"))
            if wanted and (inner := read(name)) is not None:
                inner = flatten(inner, [*within, name]).removesuffix("\n")
                pieces += text[position : command.start()], inner, "\n"
                # The line end after the command has just been written.
                position = command.end() + text.startswith("\n", command.end())
        return "".join([*pieces, text[position:]])

    return flatten(latex, [])


def packages(latex: str) -> list[str]:
    """The files of the classes and packages that `latex` loads by name."""
    files = [
        f"{name}.{'cls' if 'class' in command.lower() else 'sty'}"
        for command, names in re.findall(_LOADS, latex)
        for name in re.findall(r"[^,\s]+", names)
    ]
    return list(dict.fromkeys(files))
