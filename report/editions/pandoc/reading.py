"""Renders the templates and converts them to the tree, then fills in what TeX printed."""

import re
from collections.abc import Iterable, Mapping

from report.document.rendering import Rendering
from report.editions.interface import Job
from report.editions.pandoc import pictures, programs, tree
from report.editions.pandoc.convert import formulas
from report.editions.pandoc.convert.document import convert
from report.editions.pandoc.convert.images import Images
from report.editions.pandoc.document import Document
from report.editions.pandoc.locations import AuthorFiles
from report.editions.pandoc.pictures import Converter
from report.editions.pandoc.prepare.source import Source
from report.editions.pandoc.probe.snippets import Answers, Probe
from report.editions.pandoc.probe.typesetting import typeset
from report.editions.pandoc.tree import Node, Nodes
from report.editions.pandoc.writer import PandocWriter
from report.errors import Diagnostic

_LANGUAGES = {"british": "en-GB", "UKenglish": "en-GB", "american": "en-US", "french": "fr"}
_LANGUAGES |= {"german": "de", "ngerman": "de", "spanish": "es", "italian": "it", "dutch": "nl"}
_LANGUAGES |= {"portuguese": "pt", "brazil": "pt-BR", "brazilian": "pt-BR"}


class Reading:
    """One conversion. Its `document` is complete once `answered` is given TeX's answers.

    `conditionals` has the known results of TeX's tests. The others are guessed, and `assumed`
    records every result that was used. The `warnings` have no file or line yet.
    """

    def __init__(self, job: Job, conditionals: Mapping[str, bool]) -> None:
        self._job, writer = job, PandocWriter()
        converter = Converter(job.cache, programs.fingerprint())
        rendering = Rendering(job.templates, job.master, job.material, writer, traced=True)
        self.files, self.probe = AuthorFiles(rendering), Probe()
        self.warnings: list[Diagnostic] = []
        self.assumed: dict[str, bool] = {}
        self._source = Source(self.files.read)
        self._reader = reader = convert(
            rendering.text,
            writer.parts,
            self._source,
            lambda test, guess: self.assumed.setdefault(test, conditionals.get(test, guess)),
            self.probe,
        )
        for test in self.assumed:
            self.probe.ask_once(test)
        self.document = document = Document(
            converter,
            untitled=job.title,
            language=_language(self._source.preamble),
            formulas=[formula for formula, _ in reader.formulas],
            origins=writer.origins,
        )
        options = "html", "--mathml", "--wrap=none"
        formulas.convert(document.formulas, lambda blocks: converter.pandoc(blocks, *options))
        self._ask_for_drawings(
            (holder for f, holder in reader.formulas if not f.mathml), reader.images
        )
        folders = pictures.folders(self.files.search, self._source.picture_folders)
        reader.images.find_files(job.material, folders, document.pictures)

    def answered(self, answers: Answers) -> Document:
        """Complete the document with TeX's answers, and return it. Call this only once."""
        document, reader = self.document, self._reader
        self.probe.answer(answers)
        reader.numbering.settle(answers.counts)
        for fill in self.probe.afterwards:
            fill()
        for formula, holder in reader.formulas:
            formula.mathml = formula.answered(formula.mathml, formulas.escaped)
            holder.text = formula.words
        _set_alt_text(reader.body)
        reader.images.place_drawings(answers.pdf, document.pictures)
        document.blocks = tree.changed(reader.body, tree.unwrapped)
        document.front = {
            part: [tree.changed(line, tree.unwrapped) for line in lines]
            for part, lines in reader.front.items()
        }
        return document

    def draw(self, holders: Nodes) -> None:
        """Run TeX again to draw these formula nodes as pictures, in place of their MathML."""
        images = Images(probe := Probe())
        self._ask_for_drawings(holders, images)
        probe.answer(answers := typeset(self._job, lambda: probe.questions).answers)
        images.place_drawings(answers.pdf, self.document.pictures)

    def _ask_for_drawings(self, holders: Iterable[Node], images: Images) -> None:
        for holder in holders:
            formula = self.document.formula(holder)
            formula.mathml, latex = "", self._source.restored(formula.for_tex())
            holder.children.append(images.drawing("drawing", f"${latex}$", formula=""))
            message = "This formula could not be converted, so it is shown as a picture."
            self.warnings.append(Diagnostic("", message, latex, code="formula-drawn"))


def _set_alt_text(blocks: Nodes) -> None:
    """Give each picture its nearest caption as alternative text."""
    for division in reversed([each for each in tree.every(blocks) if each.kind == "Div"]):
        captions = [each for each in division.children if "caption" in each.classes]
        words = [each for each in tree.every(captions) if "words" in each.classes]
        for image in tree.every(division.children) if words else ():
            if image.kind == "Image" and not image.children:
                image.children = tree.words(tree.line(words[:1]))


def _language(preamble: str) -> str:
    if at := re.search(r"pdflang\s*=\s*\{?([A-Za-z-]+)", preamble):
        return at[1]
    named = re.findall(r"\[([^\]]*)\]\s*\{babel\}", preamble)
    return _LANGUAGES.get(re.split(r"[,=\s]+", named[0].strip())[-1], "en") if named else "en"
