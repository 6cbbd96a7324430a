"""A rebuild starts from the last build's answers, and must still give what a first build gives."""

import shutil
from unittest.mock import Mock

import pytest

from report import editions
from report.base.cache import Cache
from report.document.material import Material
from report.document.templates import Templates
from report.editions.latex.run import prestart
from report.editions.latex.run.passes import Pass
from report.editions.pandoc.probe import objects
from report.editions.pandoc.reading import Reading

pytestmark = pytest.mark.xdist_group("rebuilds")
FIRST = r"\section{Onset}\label{onset} Cases rose in the north \cite{one}, \dose{} a day."
SECOND = r"\section{Decline} They fell after Section~\ref{onset}, by Equation~\ref{fall}."
PAPER = rf"""\documentclass{{article}}\usepackage{{lmodern}}
\def\stem{{dose}}\expandafter\def\csname\stem\endcsname{{twelve}}
\newif\iflong\longfalse
\begin{{document}}
{FIRST}

{SECOND}
\begin{{equation}}\label{{fall}} y = 1 \end{{equation}}
\iflong The long version says more.\fi
\begin{{picture}}(30,30)\put(0,0){{\line(1,0){{30}}}}\put(0,5){{map}}\end{{picture}}
\begin{{thebibliography}}{{9}}\bibitem{{one}} A book.
\bibitem{{two}} A paper.\end{{thebibliography}}
\end{{document}}"""
EDITS = {
    "a sentence": ("in the north", "in the south"),
    "a macro's definition": ("twelve", "thirty"),
    "a conditional": (r"\longfalse", r"\longtrue"),
    "a new equation": ("a day.", r"a day. \begin{equation} x = 2 \end{equation}"),
    "a new label": ("{Decline}", r"{Decline}\label{end} Here, in \ref{end},"),
    "a moved section": (f"{FIRST}\n\n{SECOND}", f"{SECOND}\n\n{FIRST}"),
    "a new citation": ("They fell", r"They fell \cite{two}"),
    "a reference": ("A book", "A thesis"),
    "a drawing": (r"\line(1,0)", r"\line(0,1)"),
}


@pytest.fixture(scope="module")
def publish(tmp_path_factory, full_tex, pandoc):
    root = tmp_path_factory.mktemp("rebuilds")
    (root / "templates").mkdir()

    def published(latex, to, *, cold=False):
        if cold:
            shutil.rmtree(root / "build", ignore_errors=True)
        (root / "build").mkdir(exist_ok=True)
        (root / "templates/essay.tex.j2").write_text(latex)
        templates = Templates(root, Cache(root / "build/cache"), {})
        prestart.prepare(root / "build", to)
        try:
            done = editions.publish(
                to, editions.Job(templates, "essay.tex.j2", Material({}), root / "build")
            )
        finally:
            prestart.dismiss()
        return done.content, done.warnings

    return published


@pytest.mark.parametrize(("number", "edit"), list(enumerate(EDITS)))
def test_a_rebuild_gives_the_bytes_and_warnings_of_a_first_build(publish, number, edit):
    to, edited = ("html", "docx")[number % 2], PAPER.replace(*EDITS[edit])
    before, warm = publish(PAPER, to), publish(edited, to)
    assert warm != before
    assert warm == publish(edited, to, cold=True)


def test_a_sentence_costs_one_pass_begun_ahead_one_conversion_and_one_page(publish, monkeypatch):
    def counted(owner, name):
        spy = Mock(side_effect=getattr(owner, name))
        monkeypatch.setattr(owner, name, lambda *given, **named: spy(*given, **named))
        return spy

    publish(PAPER, "html")
    passes, conversions = counted(Pass, "__init__"), counted(Reading, "__init__")
    pages = counted(objects, "objects")
    publish(PAPER.replace("in the north", "north in the"), "html")
    assert [call.kwargs for call in passes.call_args_list] == [{"ahead": True}]
    assert (conversions.call_count, pages.call_count) == (1, 1)


def test_a_command_that_failed_by_itself_is_tried_again_once_it_is_mended(publish):
    def paper(opening):
        definition = rf"\expandafter\def\csname\stem\endcsname{{{opening} twelve}}"
        return PAPER.replace(FIRST, f"{definition}\n\n{FIRST}")

    # A snippet is set on a very long line, so only there is this an error.
    publish(paper(r"\ifdim\hsize>999pt \oops\fi"), "html")
    warm = publish(mended := paper(r"\bfseries"), "html")
    assert b"<strong>twelve" in warm[0]
    assert warm == publish(mended, "html", cold=True)
