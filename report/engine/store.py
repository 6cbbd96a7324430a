"""The last few results of each study, kept so that going back to a recent setting runs nothing."""

import hashlib
from pathlib import Path

import msgspec

from report.base import files
from report.base.cache import Cache
from report.engine.records import Key, Parts, Product, Record, Trace

KEPT = 6


class Entry(msgspec.Struct, frozen=True):
    """One cached run. `parts` has the checksum of each of its `Parts`, which names that file."""

    trace: Trace
    digest: str
    parts: tuple[str, str, str]


class Store:
    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._entries: dict[Key, list[Entry]] = {}

    def entries(self, key: Key) -> list[Entry]:
        """The cached runs for this key, with the most recently used first."""
        if key not in self._entries:
            self._entries[key] = self._cache.get(f"study {key}", list[Entry]) or []
        return self._entries[key]

    def load(self, key: Key, entry: Entry) -> Record | None:
        """Return the entry's record, or None if one of its files is damaged."""
        paths = (self._folder(key) / part for part in entry.parts if part)
        if any(files.checksum(path) != path.name for path in paths):
            return None
        return self._record(key, entry, (self._folder(key) / entry.parts[0]).read_bytes())

    def mark_used(self, key: Key, entry: Entry) -> None:
        if entry is not self.entries(key)[0]:
            self._put_first(key, entry)

    def add(self, key: Key, trace: Trace, digest: str, parts: Parts) -> Record:
        product, shared, recipe = (self._write(key, part) if part else "" for part in parts)
        entry = Entry(trace, digest, (product, shared, recipe))
        self._put_first(key, entry)
        in_use = {part for each in self.entries(key) for part in each.parts}
        for path in self._folder(key).iterdir():
            if path.name not in in_use:
                path.unlink()
        return self._record(key, entry, parts.product)

    def _put_first(self, key: Key, entry: Entry) -> None:
        others = [
            other
            for other in self.entries(key)
            if other.trace.inputs != entry.trace.inputs and not other.trace.always_runs
        ]
        self._entries[key] = [entry, *others][:KEPT]
        self._cache.put(f"study {key}", self._entries[key])

    def _write(self, key: Key, content: bytes) -> str:
        checksum = hashlib.sha256(content).hexdigest()
        files.write(self._folder(key) / checksum, content)
        return checksum

    def _record(self, key: Key, entry: Entry, product: bytes) -> Record:
        shared, recipe = (self._folder(key) / part if part else None for part in entry.parts[1:])
        decoded = msgspec.msgpack.decode(product, type=Product)
        return Record(decoded, entry.trace, entry.digest, entry.parts[0], shared, recipe)

    def _folder(self, key: Key) -> Path:
        return self._cache.folder / "studies" / files.digest(str(key))[:16]
