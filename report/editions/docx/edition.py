"""From templates and material to a Word file."""

from report.document.templates import FOLDER
from report.editions.docx import package, template
from report.editions.docx.body import Body
from report.editions.interface import Job, Published
from report.editions.pandoc import pictures, publishing, tree
from report.editions.pandoc.check import word
from report.editions.pandoc.document import Document


def publish(job: Job) -> Published:
    reference = template.load(job.templates.root, FOLDER)
    return publishing.publish(job, lambda document: _written(document, reference), word.units)


def _written(document: Document, reference: template.Template) -> bytes:
    pictures.in_parallel(document.converter.raster, document.pictures)
    body = Body(document, reference)
    options = f"--reference-doc={template.FILE}", f"--metadata=lang:{document.language}"
    beside = {template.FILE: reference.content}
    written = document.converter.pandoc(body.blocks(), "docx", *options, beside=beside)
    authors = "; ".join(tree.line(line) for line in document.front.get("author", []))
    return package.finished(written, document.title, authors, body.pictures)
