"""The manifests of the last two builds that differed, and of each export, kept in the cache."""

from report.base import files
from report.base.cache import Cache
from report.document.rendering import Rendering
from report.revision import values
from report.revision.manifest import Manifest

_LATEST, _EARLIER = "manifest of the latest build", "manifest of the build before"


def record(cache: Cache, now: Manifest, renderings: dict[str, Rendering]) -> int:
    """Keep a build's manifest, and return how many printed values new results have changed."""
    latest = cache.get(_LATEST, Manifest)
    if latest is None or not _prints_the_same(latest, now):
        cache.put(_EARLIER, latest)
    cache.put(_LATEST, now)
    # After an edit to the prose alone, counting would only slow the build.
    if latest is None or (latest.results, latest.settings) == (now.results, now.settings):
        return 0
    return sum(
        len(values.changes(latest.texts[name], rendering))
        for name, rendering in renderings.items()
        if name in latest.texts and latest.texts[name] != now.texts[name]
    )


def before(cache: Cache, now: Manifest) -> Manifest | None:
    """The manifest of the last build whose text or figures differ from those of `now`."""
    latest = cache.get(_LATEST, Manifest)
    if latest and _prints_the_same(latest, now):
        return cache.get(_EARLIER, Manifest) or latest
    return latest


def record_export(cache: Cache, archive: bytes, manifest: Manifest) -> None:
    cache.put(f"manifest of {files.digest(archive)}", manifest)


def of_export(cache: Cache, archive: bytes) -> Manifest | None:
    return cache.get(f"manifest of {files.digest(archive)}", Manifest)


def _prints_the_same(one: Manifest, other: Manifest) -> bool:
    return (one.texts, one.figures) == (other.texts, other.figures)
