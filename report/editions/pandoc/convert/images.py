"""The Image nodes of the tree, each tied to a file or to a drawing that TeX makes."""

from dataclasses import dataclass, field
from pathlib import Path

from report.document.material import Material
from report.editions.pandoc import pictures, tree
from report.editions.pandoc.check.text import readable
from report.editions.pandoc.pictures import Picture
from report.editions.pandoc.prepare.lengths import share
from report.editions.pandoc.prepare.syntax import option
from report.editions.pandoc.probe.snippets import Probe, Snippet
from report.editions.pandoc.tree import Node


@dataclass
class Images:
    probe: Probe
    _files: list[tuple[Node, str, str]] = field(default_factory=list)
    _drawings: list[tuple[Node, Snippet]] = field(default_factory=list)

    def file(self, name: str, options: str) -> Node:
        """Return the Image for an `\\includegraphics`. `find_files` looks for its file later."""
        width = option(options, "width")
        # A width in centimetres is a share of the page, and not of a cell or a panel.
        classes = ("of-page",) if width and "\\" not in width else ()
        image = Node("Image", classes=classes, data={"share": share(width)})
        self._files.append((image, name, options))
        return image

    def drawing(self, kind: str, latex: str, **data: str) -> Node:
        image = Node("Image", data=data)
        self._drawings.append((image, self.probe.ask(kind, latex)))
        return image

    def find_files(self, material: Material, folders: list[Path], into: list[Picture]) -> None:
        """Find each image's file. Call this before TeX runs, as TeX draws any that we cannot."""
        for image, name, options in self._files:
            if picture := pictures.found(name, options, material, folders):
                pictures.place(image, picture, into)
            else:
                latex = f"\\includegraphics[{options}]{{{name}}}"
                self._drawings.append((image, self.probe.ask("drawing", latex)))

    def place_drawings(self, pdf: bytes, into: list[Picture]) -> None:
        """Attach each drawing's page of `pdf`. If TeX failed on one, `check/` repairs the gap."""
        for image, snippet in self._drawings:
            if snippet.failed:
                image.become(tree.span("", []))
                continue
            text, looks = snippet.shows, snippet.looks
            slot = f"drawing {len(into)}"
            picture = Picture("pdf", pdf, looks, snippet.page + 1, slot=slot, text=text)
            pictures.place(image, picture, into)
            image.data["depth"] = round(snippet.depth + 1, 1)
            image.children = image.children or tree.words(readable(text))
