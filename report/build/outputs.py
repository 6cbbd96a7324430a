"""What the studies leave in `build/`, and the record of where it came from."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import msgspec

from report.base import files, saving, spreadsheet
from report.base.cache import Cache, libraries
from report.base.formulas import latex_of
from report.document.material import Material
from report.engine.records import Product, Record
from report.errors import UserError
from report.project.folder import Project

_CREDITED = ("epiessay", "python", "numpy", "scipy", "pandas", "matplotlib", "jinja2")


def material(project: Project, products: dict[str, Product]) -> Material:
    made = products.values()
    return Material(
        values={name: product.values for name, product in products.items()},
        figures={name: pdf for each in made for name, pdf in each.figures.items()},
        tables={name: rows for each in made for name, rows in each.tables.items()},
        frames={name: frame_set for each in made for name, frame_set in each.frames.items()},
        makers=_makers(project, products),
    )


def save(project: Project, records: dict[str, Record], cache: Cache) -> Material:
    """Write `results.json`, `figures/` and `tables/`, and return the same for the templates."""
    made = material(project, {name: record.product for name, record in records.items()})
    build, written = project.build, cache.get("outputs", dict[str, tuple[str, str]]) or {}
    now = {}

    def write(name: str, runs: Iterable[Record], content: Callable[[], bytes]) -> None:
        """Write a file only if its studies' results changed, since encoding a table is slow."""
        origin = files.digest(files.checksum(Path(spreadsheet.__file__)), *(r.run for r in runs))
        if written.get(name) != (origin, files.checksum(build / name)):
            saving.save(build / name, content(), build)
        now[name] = origin, files.checksum(build / name)

    write("results.json", records.values(), partial(_json, made.values))
    save_figures(project, made)
    _prune(build, "tables", {f"{name}.csv" for name in made.tables})
    for name, rows in made.tables.items():
        write(f"tables/{name}.csv", [records[made.makers["table", name]]], partial(_csv, rows))
    cache.put("outputs", now)
    return made


def save_figures(project: Project, made: Material) -> None:
    _prune(project.build, "figures", {f"{name}.pdf" for name in made.figures})
    for name, pdf in made.figures.items():
        saving.save(project.build / "figures" / f"{name}.pdf", pdf, project.build)


def _prune(build: Path, folder: str, wanted: set[str]) -> None:
    """Delete the files that earlier builds wrote there and this one does not."""
    (build / folder).mkdir(parents=True, exist_ok=True)
    for path in (build / folder).iterdir():
        if path.name not in wanted:
            saving.remove(path, build)


def _json(values: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(values)) + b"\n"


def _csv(rows: Iterable[Mapping[str, object]]) -> bytes:
    cells = ({key: latex_of(cell) or cell for key, cell in row.items()} for row in rows)
    return spreadsheet.to_csv(cells).encode()


def provenance(records: Iterable[Record]) -> dict[str, Any]:
    """The data's checksums and the libraries' versions, which do not vary by folder or day."""
    data = {
        Path(path).name if Path(path).is_absolute() else path: checksum
        for record in records
        for path, checksum in record.trace.data.items()
    }
    versions = {name: libraries()[name] for name in _CREDITED if name in libraries()}
    return {"data": dict(sorted(data.items())), "versions": versions}


def _makers(project: Project, products: dict[str, Product]) -> dict[tuple[str, str], str]:
    """The study that makes each ("figure" or "table", name). Raises if two make the same."""
    makers: dict[tuple[str, str], str] = {}
    for study, product in products.items():
        for kind, names in ("figure", product.figures), ("table", product.tables):
            for name in names:
                if (other := makers.setdefault((kind, name), study)) != study:
                    raise UserError(
                        project.studies[study].where(project.root),
                        f"The study '{other}' also makes a {kind} '{name}'. Rename one.",
                    )
    return makers
