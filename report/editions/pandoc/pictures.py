"""The pictures of a document: studies' figures, the author's files, and what TeX draws."""

import io
import os
import re
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, cast

import msgspec

from report.base import files
from report.base.cache import Cache
from report.base.frames import FrameSet
from report.document.material import Material
from report.editions import metadata
from report.editions.pandoc import programs
from report.editions.pandoc.check.text import PICTURE
from report.editions.pandoc.prepare.syntax import option
from report.editions.pandoc.tree import Json, Node

T = TypeVar("T")
# The order in which pdfLaTeX tries them.
_ENDINGS = ("", ".pdf", ".png", ".jpg", ".jpeg", ".PDF", ".PNG", ".JPG", ".JPEG")
_KINDS = {b"%PDF": "pdf", b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg"}
_POINTS = {"": 1, "bp": 1, "pt": 72 / 72.27, "mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72}
_DOTS_AN_INCH = 200


@dataclass(frozen=True)
class Picture:
    """A pdf, png or jpeg (`kind`). `identity` is a digest that changes only with what is shown.

    `trim` is in points from the left, bottom, right and top, and `angle` is anticlockwise.
    `slot` names its place in the cache, and `text` is what the check takes it to show.
    """

    kind: str
    content: bytes
    identity: str
    page: int = 1
    name: str = ""
    study: str = ""
    frame_set: FrameSet | None = None
    trim: tuple[float, ...] = ()
    angle: float = 0
    slot: str = ""
    text: str = PICTURE

    @property
    def untransformed(self) -> bool:
        return not (any(self.trim) or self.angle % 360)


def found(file: str, options: str, material: Material, folders: list[Path]) -> Picture | None:
    """The picture that an `\\includegraphics` names, or None if missing or of another kind."""
    name = file.removeprefix("figures/").removesuffix(".pdf")
    from_study = file.startswith("figures/") and name in material.figures
    paths = (folder / f"{file}{end}" for end in _ENDINGS for folder in folders)
    path = None if from_study else next((path for path in paths if path.is_file()), None)
    content = material.figures[name] if from_study else path.read_bytes() if path else b""
    kind = next((kind for start, kind in _KINDS.items() if content.startswith(start)), None)
    if kind is None:
        return None
    page, angle = (option(options, key) for key in ("page", "angle"))
    lengths = re.findall(r"(-?\d*\.?\d+)\s*(bp|pt|mm|cm|in|)", option(options, "trim"))
    clipped = len(lengths) == 4 and re.search(r"\bclip\b(?!\s*=\s*false)", options)
    return Picture(
        kind,
        content,
        files.digest(content, options),
        page=int(page) if page.isdigit() else 1,
        name=name if from_study else Path(file).stem,
        slot=f"{file} {options}",
        study=material.makers.get(("figure", name), "") if from_study else "",
        frame_set=material.frames.get(name) if from_study else None,
        trim=tuple(float(n) * _POINTS[unit] for n, unit in lengths) if clipped else (),
        angle=float(angle) if re.fullmatch(r"-?\d+\.?\d*", angle) else 0,
    )


def place(image: Node, picture: Picture, into: list[Picture]) -> None:
    """Append a picture to the document's list, and store its index in the Image node."""
    image.data["picture"] = len(into)
    into.append(picture)


def folders(search: list[Path], named: list[str]) -> list[Path]:
    outside = [Path(each) for each in os.getenv("TEXINPUTS", "").split(os.pathsep) if each]
    return [folder / each for each in ("", *named) for folder in (*search, *outside)]


def in_parallel(convert: Callable[[Picture], T], pictures: Iterable[Picture]) -> dict[str, T]:
    """Convert each distinct picture in a thread, and return the results by `slot`."""
    distinct = {each.slot: each for each in pictures}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(distinct, pool.map(convert, distinct.values()), strict=True))


@dataclass(frozen=True)
class Converter:
    """Runs pandoc and poppler, and caches the results. `tools` is `programs.fingerprint()`."""

    cache: Cache
    tools: str
    _loaded: dict[str, Any] = field(default_factory=dict)

    def cached(self, what: str, picture: Picture, kind: type[T], make: Callable[[Picture], T]) -> T:
        name, key = f"{what} of {picture.slot}", files.digest(picture.identity, self.tools)
        if name + key not in self._loaded:
            self._loaded[name + key] = self.cache.remember(name, key, kind, lambda: make(picture))
        return cast(T, self._loaded[name + key])

    def pandoc(
        self, blocks: list[Json], to: str, *options: str, beside: Mapping[str, bytes] | None = None
    ) -> bytes:
        """What pandoc makes of `blocks` and any files `beside` them."""
        empty = msgspec.json.decode(self._pandoc("json", {"in.md": b""}))
        given = {"in.json": msgspec.json.encode(empty | {"blocks": blocks}), **(beside or {})}
        return self._pandoc(to, given, *options)

    def _pandoc(self, to: str, given: Mapping[str, bytes], *options: str) -> bytes:
        """Return pandoc's output for the first of the `given` files."""
        words = [f"--to={to}", "--output=-", *options, next(iter(given))]
        key = files.digest(*given.values(), self.tools, *words)
        return self.cache.remember(
            f"pandoc {to}", key, bytes, lambda: programs.run("pandoc", *words, given=given)
        )

    def poppler(self, picture: Picture, program: str, *options: str) -> bytes:
        page = ["-f", str(picture.page), "-l", str(picture.page)]
        given = {"in.pdf": picture.content}
        return programs.run(program, *options, *page, "in.pdf", "-", given=given)

    def raster(self, picture: Picture) -> tuple[str, bytes, float, float]:
        """A picture's kind and pixels, with its width and height in inches."""
        return self.cached("pixels", picture, tuple[str, bytes, float, float], self._raster)

    def _raster(self, picture: Picture) -> tuple[str, bytes, float, float]:
        from PIL import Image

        kind, content = picture.kind, picture.content
        if kind == "pdf":
            options = ["-png", "-singlefile", "-cropbox", "-r", str(_DOTS_AN_INCH)]
            kind, content = "png", self.poppler(picture, "pdftocairo", *options)
        image: Image.Image = Image.open(io.BytesIO(content))
        stated = float(image.info.get("dpi", (72,))[0])
        dots = _DOTS_AN_INCH if picture.kind == "pdf" else stated if stated > 1 else 72
        if not picture.untransformed:
            left, bottom, right, top = (side * dots / 72 for side in picture.trim or (0,) * 4)
            image = image.convert("RGBA").crop(
                (left, top, image.width - right, image.height - bottom)
            )
            image = image.rotate(picture.angle, expand=True)
            image.save(stream := io.BytesIO(), "png")
            kind, content = "png", stream.getvalue()
        return kind, metadata.stripped(content), image.width / dots, image.height / dots
