"""The documents as plain LaTeX in a zip archive, for arXiv, a journal or a co-author.

It holds only what the pages need. It is checked by typesetting it alone and comparing the pages.
"""

import os
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import msgspec

from report.base import archives, files
from report.base.cache import Cache
from report.document.scanning import active
from report.editions import metadata
from report.editions.interface import Job, Published
from report.editions.latex import pages
from report.editions.latex.compiler import Run, compile_latex
from report.editions.latex.edition import Typesetting
from report.editions.latex.export import cuts, names
from report.editions.latex.export.cuts import Cut
from report.editions.latex.helpers import postscript
from report.editions.latex.log import errors
from report.editions.latex.run.dependencies import SearchPath
from report.editions.latex.run.passes import MAIN, Setup
from report.errors import UserError

ARCHIVE = "essay-source.zip"
LATEX = (".tex", ".ltx", ".tikz", ".pgf", ".pdf_tex", ".bbl")
PACKAGES = (".sty", ".cls", ".clo", ".def", ".cfg", ".fd", ".ldf", ".bbx", ".cbx", ".lbx")
# arXiv's default TeX Live, 2025, reads no other format of biblatex's list, but can make its own.
_BBL_UNFIT_FOR_ARXIV = re.compile(rb"biblatex bbl format version (?!3\.3\b)")
_CITED = re.compile(r"\\(?:citation|entry)\{([^{}]*)\}")
_INLINE_BIB = r"(?s)\\begin\{filecontents\*?\}[^\n]*\.bib\}(.*?)\n\\end\{filecontents"
# A list of (file name, cut), to be made or refused together.
_Group = list[tuple[str, Cut]]


def publish(job: Job) -> Published:
    jobs = [replace(job, master=f"{name}.tex.j2") for name in job.documents] or [job]
    documents = {each: each.checked()[0] for each in map(Typesetting, jobs)}
    with tempfile.TemporaryDirectory(prefix="export-", dir=job.build.resolve()) as folder:
        export = _Export(documents, Path(folder))
        export.make_cuts()
    private, finished = [Path.home(), job.templates.root.resolve()], export.finished
    parts = {name: _without_paths(name, finished[name], private) for name in sorted(finished)}
    return Published(archives.packed(parts), warnings=export.warnings)


class _Export:
    """Makes cuts by trial: each trial typesets the cut files alone in `folder`, and compares pages.

    `_files` holds every file that TeX read, by its name in the archive, and `_texts` those that can
    be cut. `finished` holds the files of the last trial that gave the right pages.
    """

    def __init__(self, documents: dict[Typesetting, Run], folder: Path) -> None:
        self._documents, self._folder = documents, folder
        self._files: dict[str, bytes] = {}
        own: dict[Path, bytes] = {}
        for each, run in documents.items():
            main = each.sources[MAIN].replace(postscript.PROLOGUE.encode(), b"")
            for name in sorted(each.sources.keys() - {MAIN, *each.manuscript.copies}):
                if self._files.setdefault(name, each.sources[name]) != each.sources[name]:
                    # Two documents hold one figure at two sizes.
                    self._files[f"{each.job.name}/{name}"] = each.sources[name]
                    main = main.replace(
                        f"{{{name}}}".encode(), f"{{{each.job.name}/{name}}}".encode()
                    )
            self._files[f"{each.job.name}.tex"] = main
            own |= _authors_files(each.setup, run)
            own |= {_normpath(path): each.sources[n] for n, path in each.manuscript.copies.items()}
        self._names = names.in_archive(own, SearchPath(each.setup), self._files)
        self._files |= {self._names[path]: _stripped(path, own[path]) for path in own}
        paths = [path for each in documents for path in each.manuscript.files.texts]
        inputs = {self._names.get(_normpath(path)) for path in paths}
        has_eps = any(postscript.converted(run.log) for run in documents.values())
        self._texts = {
            name: re.sub(r"\r\n?", "\n", content.decode(errors="surrogateescape"))
            for name, content in self._files.items()
            if name.endswith((*LATEX, ".bib")) or name in inputs or _is_own_package(name, content)
        }
        for name, text in self._texts.items():
            if has_eps:
                text = re.sub(r"\.eps(?=[},])", ".pdf", text)
            self._texts[name] = (
                text if name.endswith(".bib") else names.rewritten(text, self._names)
            )
        self._accepted: _Group = []
        self._difference = ""
        self.finished: dict[str, bytes] = {}
        self.warnings: list[str] = []

    def make_cuts(self) -> None:
        groups: dict[object, _Group] = defaultdict(list)
        for name, cut in self._proposals():
            if self._texts[name][cut.start : cut.end].strip():
                groups[cut.group or (name, cut)].append((name, cut))
        # Most styles print an entry's note, so trying it apart saves a search for it.
        notes = groups.pop("note", [])
        unsure = groups.pop(cuts.UNSURE, [])
        if not self._try([cut for group in groups.values() for cut in group]):
            if not self._try([]):
                raise UserError(
                    ARCHIVE,
                    f"By itself the export does not give the same pages. {self._difference}",
                    suggestion="Put the files that the document reads in templates/, with "
                    "names of plain letters and digits.",
                )
            self._bisect(list(groups.values()))
        if notes:
            self._try(notes)
        for branch in unsure:
            self._try([branch])

    def _bisect(self, groups: list[_Group]) -> None:
        """Make as many of these groups of cuts as possible, given that together they fail."""
        if len(groups) > 1:
            for half in groups[: len(groups) // 2], groups[len(groups) // 2 :]:
                if not self._try([cut for group in half for cut in group]):
                    self._bisect(half)
        elif groups and not groups[0][0][1].group:
            name, cut = groups[0][0]
            kept = self._texts[name][cut.start : cut.end].strip().partition("\n")[0][:50]
            self.warnings.append(f'{ARCHIVE}: {name} keeps "{kept}", since the pages need it.')

    def _try(self, more: _Group) -> bool:
        """Make these cuts too, if the export then gives the same pages with no other file."""
        contents = dict(self._files)
        for name, text in self._texts.items():
            made = [cut for file, cut in self._accepted + more if file == name]
            contents[name] = cuts.without(text, made).encode(errors="surrogateescape")
        for name, content in contents.items():
            files.write(self._folder / "source" / name, content)
        finished: dict[str, bytes] = {}
        for document in self._documents:
            if not (needed := self._needed(document, contents)):
                return False
            finished |= needed
        self._accepted, self.finished = self._accepted + more, finished
        return True

    def _needed(self, document: Typesetting, contents: dict[str, bytes]) -> dict[str, bytes]:
        """The files that one document needs, or {} if `contents` do not give the same pages."""
        home, main = self._folder / "source", f"{document.job.name}.tex"
        setup = msgspec.structs.replace(
            document.setup, build=str(self._folder), home=str(home), search=(str(home),), paths=()
        )
        sources, pdf = {MAIN: contents[main]}, self._documents[document].pdf
        run = compile_latex(document.tex, setup, sources, Cache(self._folder), "export")
        read = {_normpath(home / name) for name in run.read} | {home / main}
        if not run.pdf:
            self._difference = f"TeX says: {errors.after_the_error(run.log).splitlines()[0]}"
        elif originals := read & self._names.keys():
            self._difference = f"It still reads {min(originals)}."
        elif not pages.look_alike(pdf, run.pdf):
            self._difference = f"It differs at: {pages.changed_line(pdf, run.pdf)}"
        else:
            lists = {name: made.content for name, (_, made) in run.made.items()}
            # xr reads an empty .aux file for each of the other documents, but needs none.
            used = [name for name in contents if contents[name] or not name.endswith(".aux")]
            needed = {name: lists[name] for name in lists if _suits_arxiv(lists[name])}
            return needed | {name: contents[name] for name in used if home / name in read}
        return {}

    def _proposals(self) -> Iterator[tuple[str, Cut]]:
        latex = "\n".join(active(self._texts[n]) for n in self._texts if not n.endswith(".bib"))
        states = [content for run in self._documents.values() for content in run.state.values()]
        records = b"\n".join(states).decode(errors="surrogateescape")
        cited = [key.strip() for keys in _CITED.findall(records) for key in keys.split(",")]
        for name, text in self._texts.items():
            if name.endswith(".bib"):
                found = [*cuts.in_database(text, cited)]
            elif "biblatex bbl format" in text[:100]:
                found = [*cuts.in_biblatex_list(text)]
            else:
                found = [*cuts.in_comments(text)]
                found += cuts.in_dead_text(text, latex) if not name.endswith(PACKAGES) else ()
            for database in re.finditer(_INLINE_BIB, text):
                at = database.start(1)
                inner = cuts.in_database(database[1], cited)
                found += [Cut(at + start, at + end, group) for start, end, group in inner]
            yield from ((name, cut) for cut in found)


def _authors_files(setup: Setup, run: Run) -> dict[Path, bytes]:
    """What TeX and its helpers read, apart from TeX's own files. EPS pictures become PDFs."""
    search_path = SearchPath(setup)
    folders = [*search_path.folders, *(search_path.home / path for path in setup.paths)]
    starts = tuple(str(_normpath(folder)) for folder in folders if len(folder.parts) > 1)
    own = {}
    for name in run.read:
        path = _normpath(search_path.home / name)
        mine = not Path(name).is_absolute() or str(path).startswith(starts) or path.suffix == ".bib"
        if mine and path.is_file() and path.suffix != ".eps":
            own[path] = path.read_bytes()
    for output, name in postscript.converted(run.log).items():
        picture = search_path.find(name) or search_path.home / name
        own[_normpath(picture).with_suffix(".pdf")] = run.made[output][1].content
    # A list that came with no .bib must be named after the main file.
    lists = {made.content: name for name, (_, made) in run.made.items() if ".bbl" in name}
    return {
        search_path.own[0] / lists[content] if content and content in lists else path: content
        for path, content in own.items()
    }


def _stripped(path: Path, content: bytes) -> bytes:
    try:
        return metadata.stripped(content)
    except metadata.UnreadablePdf as error:
        message = f"{path.name} cannot be read ({error}), so its metadata cannot be taken out."
        raise UserError(ARCHIVE, message, suggestion="Save it again as a PDF.") from None


def _is_own_package(name: str, content: bytes) -> bool:
    """Whether the author wrote this package. A publisher's has a licence, so is never cut."""
    return name.endswith(PACKAGES) and not re.search(rb"(?i)copyright|licen[sc]e", content)


def _suits_arxiv(content: bytes) -> bool:
    return bool(content) and not _BBL_UNFIT_FOR_ARXIV.search(content)


def _without_paths(name: str, content: bytes, folders: list[Path]) -> bytes:
    """Blank any path under `folders` in a PDF, where that is harmless. Elsewhere it is an error."""
    # Windows writes a path with backslashes, which many programs double.
    spellings = [
        re.escape(os.fsencode(spelling))
        for folder in folders
        if len(folder.parts) > 1
        for spelling in (folder.as_posix(), str(folder), str(folder).replace("\\", "\\\\"))
    ]
    paths = re.compile(rb"(?<![\w.])(?:%b)[/\\][^\s()<>{}\[\]\"']*" % b"|".join(spellings))
    if name.endswith(".pdf"):
        return paths.sub(lambda path: b"_" * len(path[0]), content)
    if found := paths.search(content):
        message = f"{name} would give away a path on this machine, {os.fsdecode(found[0])}."
        raise UserError(ARCHIVE, message, suggestion="Take it out of that file.")
    return content


def _normpath(path: Path) -> Path:
    return Path(os.path.normpath(path))
