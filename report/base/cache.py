"""A folder of results that are kept between builds. A damaged entry counts as a missing one."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TypeVar

import msgspec

from report.base import files, stamps

T = TypeVar("T")
_SEAL = hashlib.sha256().digest_size
_PACKAGE = Path(__file__).parents[1]


class Cache:
    def __init__(
        self, folder: Path, *, afresh: bool = False, lasting: "Cache | None" = None
    ) -> None:
        """With `afresh`, entries from earlier builds are ignored.

        A temporary project may have a `lasting` cache too, for work that holds none of its data.
        """
        self.folder, self._afresh, self.lasting = folder, afresh, lasting
        self._given: set[str] = set()
        self._parts: dict[str, Cache] = {}

    def part(self, name: str) -> "Cache":
        """A cache inside this one, whose entries are apart from any others of the same names."""
        part = Cache(self.folder / f"of-{name}", afresh=self._afresh, lasting=self.lasting)
        return self._parts.setdefault(name, part)

    def get(self, name: str, kind: type[T]) -> T | None:
        if self._afresh and name not in self._given:
            return None
        try:
            content = self._path(name).read_bytes()
            seal, payload = content[:_SEAL], content[_SEAL:]
            if seal != _seal(name, payload):
                return None
            return msgspec.msgpack.decode(payload, type=kind)
        except (OSError, msgspec.DecodeError):
            return None

    def put(self, name: str, value: object) -> None:
        payload = msgspec.msgpack.encode(value)
        files.write(self._path(name), _seal(name, payload) + payload)
        self._given.add(name)

    @contextmanager
    def checksums(self) -> Iterator[None]:
        """Carry files' checksums from build to build, so that a large one is hashed once."""
        files.recalled = self.get("checksums", dict[str, str]) or {}
        files.hashed = {}
        try:
            yield
        finally:
            if files.hashed != files.recalled:
                self.put("checksums", files.hashed)

    def remember(self, name: str, key: str, kind: type[T], compute: Callable[[], T]) -> T:
        """The result of `compute`, kept for as long as `key` and the typesetter stay the same."""
        key = files.digest(key, typesetter())
        kept = self.get(name, tuple[str, msgspec.Raw])
        if kept and kept[0] == key:
            return msgspec.msgpack.decode(kept[1], type=kind)
        value = compute()
        self.put(name, (key, value))
        return value

    def _path(self, name: str) -> Path:
        return self.folder / files.digest(name)[:24]


def _seal(name: str, payload: bytes) -> bytes:
    return hashlib.sha256(name.encode() + payload).digest()


@cache
def libraries() -> dict[str, str]:
    """The version of Python and of each installed distribution.

    Folder names give these in a millisecond, where `importlib.metadata` takes a hundred.
    """
    versions = {"python": sys.version.split()[0]}
    for folder in map(Path, sys.path):
        for record in sorted(folder.glob("*.dist-info")):
            name, _, version = record.stem.partition("-")
            versions.setdefault(name.lower(), version)
    return versions


@cache
def typesetter() -> str:
    """A digest of the code and libraries that turn templates into a PDF."""
    code = sorted([*_modules(_PACKAGE / "document"), *_modules(_PACKAGE / "editions")])
    return files.digest(repr(sorted(libraries().items())), *code)


def _modules(folder: os.PathLike[str]) -> Iterator[str]:
    """Yield the stamp of each module below a folder, which is quicker to get than a checksum."""
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.endswith(".py"):
                yield f"{entry.name} {stamps.of(entry.stat())}"
            elif entry.is_dir() and entry.name != "__pycache__":
                yield from _modules(entry)
