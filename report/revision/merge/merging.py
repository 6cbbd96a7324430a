"""A three-way merge, word by word: what was sent, what came back, and the templates as they are."""

import itertools
import posixpath
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from report.base import files
from report.document.language import syntax
from report.document.scanning import declared_encoding
from report.document.templates import FOLDER
from report.editions.latex import plain
from report.errors import Diagnostic, UserError
from report.project.contents import STATE, is_prose
from report.revision.merge.edits import Edit, grouped
from report.revision.merge.patches import Patch, Patcher, Refused
from report.revision.merge.places import Place, Sources
from report.revision.merge.returned import Pair, Returned, closest
from report.revision.merge.words import Words

_LIST_OF_EDITS = "merged-edits"
_WORDS_OF_CONTEXT = 3


@dataclass
class _Change:
    """One group of edits. `key` names it in later merges, and `shown` marks it in its sentence."""

    key: str
    where: str
    shown: str
    patches: list[Patch] = field(default_factory=list)


class Merge:
    """Works out the merge. Nothing is written until `apply` is called."""

    def __init__(self, root: Path, path: Path) -> None:
        self._root, returned = root, Returned(path, root)
        self._record = returned.record
        self._names = _names_now(root / FOLDER, self._record.sources)
        self._contents = {
            name: file.read_bytes() if (file := root / self._names[name]).is_file() else b""
            for name in self._record.sources
        }
        now = {name: self._decoded(content) for name, content in self._contents.items()}
        self._sources = Sources(self._record, now)
        lists = (root / STATE).glob(f"merge-*/{_LIST_OF_EDITS}")
        self._merged = {key for each in lists for key in each.read_text().split()}
        self._changes: list[_Change] = []
        self.comments: list[Diagnostic] = []
        self.refused = [
            Diagnostic(f"{path}: {name}", "This file is new or changed, and no template makes it.")
            for name in returned.others
        ]
        for pair in returned.pairs:
            self._compare(pair)
        if not self._is_sound(self._changes):
            proposed, self._changes = self._changes, []
            for change in proposed:
                if self._is_sound([*self._changes, change]):
                    self._changes.append(change)
                else:
                    why = "It would break a template, as a % in place of \\% does."
                    self.refused.append(Diagnostic(change.where, why, change.shown))

    @property
    def changes(self) -> list[tuple[str, str]]:
        """For each change, its "file:line" and its words with the edit marked."""
        return [(change.where, change.shown) for change in self._changes]

    def apply(self) -> Path:
        """Change the files, and return the folder that keeps them as they were."""
        contents = self._patched(self._changes)
        folders = (self._root / STATE / f"merge-{number}" for number in itertools.count(1))
        backup = next(folder for folder in folders if not folder.exists())
        for name in contents:
            files.write(backup / self._names[name].replace("../", "outside/"), self._contents[name])
        for name, content in contents.items():
            files.write((self._root / self._names[name]).resolve(), content)
        files.write(backup / _LIST_OF_EDITS, "\n".join(c.key for c in self._changes).encode())
        return backup

    def _compare(self, pair: Pair) -> None:
        sent, theirs = pair.sent, pair.theirs
        places = self._sources.places(sent, pair.source)
        patcher = Patcher(self._sources, sent, theirs, places)
        groups = grouped(sent, theirs, places)
        for group in groups:
            edits = [(edit.old, theirs.piece(edit.new)) for edit in group]
            key = files.digest(self._record.identifier, pair.source, repr(edits))
            first = group[0]
            ends_a_line = not first.old and "\n" not in theirs.gap(first.new.start)
            where = self._where(places, first.old.start - ends_a_line, pair.source)
            change = _Change(key, where, _marked(group, sent, theirs))
            try:
                patches = [] if key in self._merged else patcher.patches(group)
                # Two documents may include one template, and both be given the same edit.
                if patches and all(patches != other.patches for other in self._changes):
                    self._changes.append(replace(change, patches=patches))
            except Refused as refusal:
                self.refused.append(Diagnostic(where, str(refusal), change.shown))
        for word, author, text in pair.comments:
            earlier = [edit for group in groups for edit in group if edit.new.stop <= word]
            at = word + sum(len(edit.old) - len(edit.new) for edit in earlier)
            beside = theirs.piece(range(word, min(word + 2 * _WORDS_OF_CONTEXT, len(theirs.keys))))
            said = f"{author or 'A comment'}: {text}"
            self.comments.append(
                Diagnostic(self._where(places, at, pair.source), said, " ".join(beside.split()))
            )

    def _where(self, places: list[Place | None], word: int, name: str) -> str:
        """The "file:line" of this word, or of the nearest earlier word that is in a template."""
        place = next(filter(None, [*reversed(places[: max(word, 0) + 1]), *places]), None)
        return f"{self._names[place.file]}:{self._sources.line(place)}" if place else name

    def _patched(self, changes: list[_Change]) -> dict[str, bytes]:
        """The files that change, each in its own encoding and with its own line ends."""
        by_file = defaultdict(list)
        for patch in (patch for change in changes for patch in change.patches):
            by_file[patch.file].append(patch)
        contents = {}
        for name, patches in by_file.items():
            text, old = self._sources.now[name], self._contents[name]
            pieces, position = list[str](), 0
            for patch in sorted(patches, key=lambda patch: (patch.start, patch.end)):
                if patch.start < position:
                    raise Refused("Two edits overlap.")
                pieces += text[position : patch.start], patch.text
                position = patch.end
            ending = "\r\n" if re.search(b"\r\0?\n", old) else "\n"
            text = "".join([*pieces, text[position:]]).replace("\n", ending)
            # A file of ASCII alone is in whichever encoding the document declares.
            declared = old.isascii() and declared_encoding(self._record.document)
            contents[name] = text.encode(declared or plain.encoding(old, self._record.document))
        return contents

    def _decoded(self, content: bytes) -> str:
        return plain.decoded(content, self._record.document)

    def _is_sound(self, changes: list[_Change]) -> bool:
        """Whether each file can be written, and each template would still have all its tags."""
        try:
            contents = self._patched(changes)
        except (Refused, UnicodeEncodeError):
            return False
        for name in contents.keys() - self._record.traced.keys():
            before = _tags(name, self._sources.now[name])
            try:
                if _tags(name, self._decoded(contents[name])) != before:
                    return False
            except UserError:
                return False
        return True


def _tags(name: str, template: str) -> list[str]:
    """The template's tags, sorted, without those in comments or verbatim text."""
    tags = syntax.split(template, lambda line, why: UserError(f"{name}:{line}", why))
    return sorted(tag.jinja for tag in tags)


def _marked(group: list[Edit], sent: Words, theirs: Words) -> str:
    """The edits among their neighbouring words, as `git diff --word-diff` shows them."""

    def words(start: int, stop: int) -> str:
        return sent.text[_start(sent, start) : _start(sent, stop)]

    pieces, position = list[str](), group[0].old.start - _WORDS_OF_CONTEXT
    for edit in group:
        start = edit.old.start
        if start - position > 4 * _WORDS_OF_CONTEXT:
            pieces += words(position, position + _WORDS_OF_CONTEXT), " … "
            position = start - _WORDS_OF_CONTEXT
        old, new = sent.piece(edit.old), theirs.piece(edit.new)
        if not old and not new:
            old, new = (
                text.gap(at).replace("\n\n", "¶")
                for text, at in ((sent, start), (theirs, edit.new.start))
            )
        pieces += words(position, start), old and f"[-{old}-]", new and f"{{+{new}+}}"
        pieces.append(theirs.gap(edit.new.stop))
        position = edit.old.stop
    return " ".join("".join([*pieces, words(position, position + _WORDS_OF_CONTEXT)]).split())


def _start(words: Words, index: int) -> int:
    return words.bounds[max(index, 0)][0] if index < len(words.bounds) else len(words.text)


def _names_now(folder: Path, sources: dict[str, str]) -> dict[str, str]:
    """Each source's present path from the project's root. A renamed file is found by its text."""
    names = {name: name for name in sources}
    for name in (name for name in sources if not (folder / name).is_file()):
        found = {each.relative_to(folder).as_posix(): each for each in folder.rglob("*.*")}
        new = (each for each in found.keys() - {*names.values()} if is_prose(each))
        texts = {each: plain.decoded(found[each].read_bytes()) for each in new}
        names[name] = closest(name, sources[name], texts) or name
    return {name: posixpath.normpath(f"{FOLDER}/{now}") for name, now in names.items()}
