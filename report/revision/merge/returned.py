"""Reading the file that a co-author sent back, and pairing it with what they were sent."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from xml.etree.ElementTree import ParseError

from report.base import archives, console
from report.editions.latex import plain
from report.errors import UserError
from report.project.contents import STATE
from report.revision import sent
from report.revision.merge import word_file
from report.revision.merge.words import Words

# Of two texts, the share of words that they must have in common to be versions of one another.
_ALIKE = 0.5


class Pair(NamedTuple):
    """Two versions of one file. `source` is its name among the record's traced texts."""

    source: str
    sent: Words
    theirs: Words
    comments: Sequence[word_file.Comment] = ()


class Returned:
    """The returned file, as `pairs`. `others` names its changed files that no template makes."""

    def __init__(self, path: Path, root: Path) -> None:
        self._path, self._files = path, _files(path)
        self._is_word = sent.WORD_TEXT in self._files
        self.record = self._record(root)
        self.others: list[str] = []
        self.pairs = [self._word_pair()] if self._is_word else list(self._latex_pairs())

    def _record(self, root: Path) -> sent.Record:
        paths = {path.name: path for path in sent.paths(root)}
        text = b"".join(self._files.values()).decode("latin-1")
        named = [identifier for identifier, _ in sent.IDENTIFIER.findall(text)]
        if found := next((paths[name] for name in named if name in paths), None):
            return sent.load(found)
        if not named:
            likeness = {path: self._likeness(sent.load(path)) for path in paths.values()}
            if likeness and likeness[nearest := max(likeness, key=likeness.__getitem__)] >= _ALIKE:
                if len(paths) > 1:
                    console.warn(
                        f"{self._path} does not say which version it came from, so it is compared "
                        "with the one most like it. Check the changes below."
                    )
                return sent.load(nearest)
        command = "build --force --to docx" if self._is_word else "export"
        raise UserError(
            str(self._path),
            f"{STATE}/ has no record of sending this, so its edits cannot be told from yours.",
            suggestion="Copy that folder from where the file was made. Or go back to the version "
            f"that you sent, run `epiessay {command}`, and return to this one.",
            code="no-record",
        )

    def _likeness(self, record: sent.Record) -> float:
        if self._is_word != (sent.WORD_TEXT in record.files):
            return 0
        ours, theirs = (_texts(each) for each in (record.files, self._files))
        shares = [
            max((_similarity(text, own) for own in ours.values()), default=0)
            for text in theirs.values()
        ]
        return sum(shares) / len(shares)

    def _word_pair(self) -> Pair:
        try:
            theirs, comments = word_file.read(self._files)
        except ParseError as error:
            message = f"This Word file cannot be read ({error})."
            raise UserError(
                str(self._path), message, suggestion="Save it again as .docx."
            ) from None
        ours, _ = word_file.read(self.record.files)
        return Pair(next(iter(self.record.traced)), ours, theirs, comments)

    def _latex_pairs(self) -> Iterator[Pair]:
        ours, theirs = (
            _texts(each, self.record.document) for each in (self.record.files, self._files)
        )
        sources = {name: traced.text for name, traced in self.record.traced.items()}
        unclaimed = {name: text for name, text in ours.items() if name not in theirs}
        for name, content in self._files.items():
            if sent.kept(name, content) == self.record.files.get(name):
                continue
            old = name
            if name in theirs and name not in ours:
                # A co-author may rename a file. A document's first line has its old name.
                stamp = sent.IDENTIFIER.search(theirs[name])
                old = stamp[2] if stamp else closest(name, theirs[name], unclaimed)
            # An export gives some files plainer names, and leaves much of a .bib out.
            source = old if old in sources else closest(old, ours.get(old, ""), sources, 0.1)
            if source and old in ours and (old == name or old in unclaimed):
                yield Pair(source, Words(ours[old]), Words(theirs[name]))
            elif ours.get(name, 0) != theirs.get(name):
                self.others.append(name)


def _files(path: Path) -> dict[str, bytes]:
    content = path.read_bytes()
    is_zip = content.startswith(b"PK")
    found = archives.unpacked(content, str(path)) if is_zip else {path.name: content}
    if sent.WORD_TEXT in found:
        return found
    found = {name: found[name] for name in found if not re.search(r"(^|/)(\.|__MACOSX)", name)}
    if not _texts(found):
        raise UserError(str(path), "This is not a .tex file, a zip of such files, or a .docx file.")
    # A zip of a folder has that folder's name before every other.
    top = os.path.commonpath([PurePosixPath("/", name).parent for name in found])
    return {str(PurePosixPath("/", name).relative_to(top)): found[name] for name in found}


def _texts(contents: dict[str, bytes], document: str = "") -> dict[str, str]:
    """The files that hold prose, in the form in which templates are read."""
    if sent.WORD_TEXT in contents:
        xml = contents[sent.WORD_TEXT].decode(errors="replace")
        return {sent.WORD_TEXT: re.sub("<[^>]*>", "", xml.replace("</w:p>", " "))}
    names = (name for name in contents if name.lower().endswith((".tex", ".bib", ".sty")))
    return {name: plain.decoded(contents[name], document) for name in names}


def closest(name: str, text: str, others: dict[str, str], least: float = _ALIKE) -> str:
    """The name of the most similar of the `others` with the same suffix, or "" if none is close."""
    alike = (other for other in others if Path(other).suffix == Path(name).suffix)
    share, best = max(
        ((_similarity(text, others[other]), other) for other in alike), default=(0, "")
    )
    return best if share > least else ""


def _similarity(text: str, other: str) -> float:
    ours, theirs = Counter(text.split()), Counter(other.split())
    return 2 * (ours & theirs).total() / max(ours.total() + theirs.total(), 1)
