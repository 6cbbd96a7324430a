"""From templates and material to one web page that fetches nothing."""

import base64
import hashlib
import re
from importlib import resources

import jinja2
import msgspec

from report.editions.html import fonts, mathml
from report.editions.html.body import Body
from report.editions.html.markup import tag
from report.editions.html.provenance import Provenance
from report.editions.interface import Job, Published
from report.editions.pandoc import publishing, values
from report.editions.pandoc.check import page as checked
from report.editions.pandoc.document import Document


def publish(job: Job) -> Published:
    return publishing.publish(job, lambda document: _written(document, job), checked.units)


def _written(document: Document, job: Job) -> bytes:
    text = Body(document)
    body = values.untraced(text.html())
    body, notes, origins = Provenance(document, text.anchors).annotated(body)
    keys = tag("meta", {"name": "epi-keys", "content": msgspec.json.encode(origins).decode()})
    # The preview adds these to the page that it serves, which is never saved.
    job.templates.cache.put(f"keys of {job.master}", keys)
    script = _resource("page.js")
    page: str = jinja2.Template(
        _resource("page.html"), autoescape=True, keep_trailing_newline=True
    ).render(
        title=document.title or "Untitled",
        language=document.language,
        font=fonts.for_formulas(re.findall(r"(?s)<math.*?</math>", body), job.cache),
        style=_resource("page.css"),
        script=script,
        notes=notes,
        keys=keys if job.publish_full_values else "",
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        body=mathml.with_punctuation(body).replace("\r\n", "\n"),
    )
    return page.encode()


def _resource(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")
