"""A manifest records what one version of a project prints, and from which inputs, for `diff`."""

import re
from collections.abc import Iterable, Mapping

import msgspec

from report.base import files
from report.document.rendering import Rendering
from report.document.scanning import active
from report.document.writer import Line
from report.editions.interface import Job
from report.editions.latex import plain
from report.editions.latex.writer import LatexWriter
from report.engine.records import Record
from report.engine.snapshot import Snapshot
from report.project.settings import Settings, leaves

_PICTURE = re.compile(r"\\includegraphics\s*(?:\[[^]]*\])?\{([^{}]*)\}")


class Manifest(msgspec.Struct, frozen=True):
    """`texts` holds each document's LaTeX, with the files that it inputs included.

    A claim is identified by its line's text, so that it can move. `figures` and `results` hold the
    digests of the placed figures and of each study's product. An export's manifest has no studies.
    """

    texts: dict[str, str]
    figures: dict[str, str]
    false_claims: list[str] = []
    settings: dict[str, str] | None = None
    results: dict[str, str] = {}
    inputs: dict[str, Snapshot] = {}


def rendered(job: Job) -> Rendering:
    return Rendering(job.templates, job.master, job.material, LatexWriter())


def of(
    renderings: Mapping[str, Rendering], job: Job, settings: Settings, records: Mapping[str, Record]
) -> Manifest:
    own = plain.PlainFiles(job.templates.root, next(iter(renderings.values())).text)
    texts = {name: plain.flattened(each.text, own.read) for name, each in renderings.items()}
    false = {
        claim_text(each, line)
        for each in renderings.values()
        for line, why in each.claims.items()
        if why
    }
    drawn = placed_figures(job.material.figures, texts)
    return Manifest(
        texts,
        drawn | _pictures(own, texts.values(), {f"figures/{name}.pdf" for name in drawn}),
        sorted(false),
        {key: msgspec.json.encode(value).decode() for key, value in leaves(settings.tables)},
        {name: record.run for name, record in records.items()},
        {name: record.trace.inputs for name, record in records.items()},
    )


def claim_text(rendering: Rendering, line: Line) -> str:
    return rendering.templates.error(line, "").source.strip()


def placed_figures(figures: Mapping[str, bytes], texts: Mapping[str, str]) -> dict[str, str]:
    everything = "".join(texts.values())
    names = [name for name in figures if f"figures/{name}.pdf" in everything]
    return {name: files.digest(figures[name]) for name in names}


def _pictures(own: plain.PlainFiles, texts: Iterable[str], drawn: set[str]) -> dict[str, str]:
    """The checksums of the included images that no study drew, by name."""
    names = [name for name in _PICTURE.findall(active("\n".join(texts))) if name not in drawn]
    paths = {
        name: own.find(*(name + end for end in ("", ".pdf", ".png", ".jpg"))) for name in names
    }
    return {name: files.checksum(path) for name, path in paths.items() if path}
