"""An export holds what the pages need, and nothing private. ZQ marks what must be left out."""

import io
import subprocess
import zipfile
from pathlib import PureWindowsPath

import pytest
from matplotlib.figure import Figure
from PIL import ExifTags, Image, PngImagePlugin

from report.editions.latex.export import cuts
from tests.editions.latex.test_engines import EPS

DEAD = r"""Half, or 50\% of them.% ZQ
  % ZQ
\verb|5%| \url{a.org/b%20c}\iffalse ZQ \ifx a b\else ZQ\fi \else{} Kept.\fi
\if0 ZQ \fi \iftrue Live.\else ZQ\fi \ifdraft ZQ\else Final.\fi \aside[x]{ZQ {ZQ}}
\js{ZQ}\gone{ZQ}\hide{ZQ}\iftoggle{notes}{ZQ}{}\ifbool{short}{}{ZQ}
\ifdefined\signed Written by ZQ.\else Not signed.\fi \ifnum1>2 Ask ZQ first.\fi
\begin{comment}
ZQ
\end{comment}
\input{part}
\end{document}
ZQ"""
MACROS = r"""\usepackage{url,verbatim,mine}\newif\ifdraft\newcommand{\aside}[2][]{}
\usepackage{etoolbox}\newtoggle{notes}\newbool{short}\booltrue{short}\NewDocumentCommand\hide{m}{}
\newcommand\js[1]{\ifdraft\emph{#1}\fi}\newcommand\gone[1]{\ignorespaces}
\newcommand{\old}{ZQ was the first draft}"""
BIB = r"""ZQ between entries
@string{j = "Journal"} @string{unused = "ZQ"} @comment{ZQ}
@incollection{a, author={Able, A.}, title="One, {two}", crossref={whole}, note={Printed},
  annote={ZQ, poor}, file={:/home/ZQ/x.pdf:PDF}, abstract = {ZQ @ {ZQ}}
}
@article(b, author={Baker, B.}, title={Two (2)}, journal=j, year=2020, keywords={ZQ})
@article{c, author={Cole, C.}, title={ZQ under review}, journal=j, year=2020}
@book{whole, editor={Ed, E.}, title={Whole}, booktitle={Whole}, publisher={P}, year=2001}
"""


def exported(paper, *arguments, **settings):
    result = paper.build(*arguments, to="zip", **settings)
    archive = zipfile.ZipFile(io.BytesIO(result.content))
    return {name: archive.read(name) for name in archive.namelist()}, result.warnings


@pytest.fixture
def alone(tmp_path, full_tex, pdf_text):
    """The text that plain pdflatex makes of some files."""

    def typeset(contents):
        for name, content in contents.items():
            (tmp_path / "a/b/c" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "a/b/c" / name).write_bytes(content)
        for _ in range(2):
            words = [full_tex / "pdflatex", "-interaction=batchmode", "essay"]
            subprocess.run(words, cwd=tmp_path / "a/b/c", check=True, capture_output=True)
        return pdf_text(tmp_path / "a/b/c/essay.pdf")

    return typeset


def test_comments_and_dead_text_are_left_out(paper, alone):
    paper.save("part.tex", "Part.\r\n% ZQ\r\n\\endinput\r\nZQ")
    paper.save("mine.sty", "% ZQ\n")
    contents, warnings = exported(paper, DEAD, MACROS)
    assert (sorted(contents), warnings) == (["essay.tex", "mine.sty", "part.tex"], [])
    assert b"ZQ" not in b"".join(contents.values())
    assert (
        alone(contents) == "Half, or 50% of them.5% a.org/b%20c Kept.Live.Final. Not signed.Part."
    )


def test_what_only_looks_like_a_comment_stays(paper):
    preamble = r"\usepackage{fancyvrb}\DefineVerbatimEnvironment{code}{Verbatim}{}"
    contents, [warning] = exported(paper, "% ZQ\n\\begin{code}\na % b\n\\end{code}\n% ZQ", preamble)
    assert b"a % b" in contents["essay.tex"]
    assert b"ZQ" not in contents["essay.tex"]
    assert 'keeps "b"' in warning


def test_a_branch_that_only_draws_stays(paper):
    preamble = r"\newif\ifruled\csname ruledtrue\endcsname"
    contents, _ = exported(paper, r"Text.\ifruled\rule{1cm}{1cm}\fi", preamble)
    assert rb"\rule{1cm}" in contents["essay.tex"]


def test_a_bib_that_the_document_spells_out_is_cut_too(paper):
    preamble = f"\\begin{{filecontents*}}{{own.bib}}\n{BIB}\\end{{filecontents*}}\n"
    contents, _ = exported(paper, r"\cite{b}\bibliographystyle{plain}\bibliography{own}", preamble)
    assert (b"Baker" in contents["essay.tex"], b"ZQ" in contents["essay.tex"]) == (True, False)


def test_a_bib_keeps_only_the_public_fields_of_cited_entries(paper, alone):
    paper.save("refs.bib", BIB)
    contents, _ = exported(paper, r"\cite{a,b}\bibliographystyle{plain}\bibliography{refs}")
    assert b"ZQ" not in b"".join(contents.values())
    assert all(words in contents["refs.bib"] for words in (b"Printed", b"Journal", b"@book"))
    assert alone(contents) == paper.text(paper.rebuild())


def test_biblatexs_list_goes_only_in_the_format_that_arxiv_reads(paper):
    paper.save("refs.bib", BIB)
    preamble = r"\usepackage{biblatex}\addbibresource{refs.bib}"
    contents, _ = exported(paper, r"\cite{a,b}\printbibliography", preamble)
    assert b"ZQ" not in b"".join(contents.values())
    built = (paper.root / "build/essay.bbl").read_text()
    assert ("essay.bbl" in contents) == ("format version 3.3" in built)

    (paper.root / "templates/refs.bib").unlink()
    paper.save("main.bbl", built)
    contents, _ = exported(paper, r"\cite{a,b}\printbibliography", preamble)
    assert sorted(contents) == ["essay.bbl", "essay.tex"]
    assert ("ZQ" in built, b"ZQ" in contents["essay.bbl"]) == (True, False)


def test_every_file_gets_a_name_that_arxiv_accepts(paper, alone, tmp_path, monkeypatch):
    monkeypatch.setenv("TEXMFHOME", str(tmp_path / "texmf"))
    picture = io.BytesIO()
    Image.new("L", (9, 9)).save(picture, "PNG")
    paper.save("../../my figures/Map é.png", picture.getvalue())
    paper.save("../art/plot.eps", f"{EPS} (Drawn) show\n%%Title: {paper.root}/art/plot.eps\n")
    paper.save("../notes/one part.tex", "One.")
    paper.save("Two.tex", "Two.")
    paper.save("../../far/three.tex", "Three.")
    paper.save("../../texmf/tex/latex/lab/lab.sty", "% Copyright the laboratory\n")
    body = (
        rf"\input{{../notes/one part}} \input{{two}} \input{{{tmp_path}/far/three}} "
        r"\textbf{one part} \includegraphics{Map é}\includegraphics{../art/plot.eps}"
    )
    preamble = r"\usepackage{graphicx,lab}\graphicspath{{../../my figures/}}"
    contents, _ = exported(paper, body, preamble)
    assert sorted(contents) == [
        *("Two.tex", "art/plot.pdf", "essay.tex", "external/three.tex", "external1/Map_e.png"),
        *("lab.sty", "notes/one_part.tex"),
    ]
    assert str(tmp_path).encode() not in b"".join(contents.values())
    assert b"Copyright" in contents["lab.sty"]
    assert alone(contents) == "One. Two. Three. one part Drawn"


def test_a_file_with_decomposed_accents_goes_composed(paper):
    paper.save("one part.tex", "Zu\u0308rich\n% ZQ\n")
    contents, _ = exported(paper, r"\input{one part}")
    assert contents["one_part.tex"].decode() == "Zürich\n"


def test_pictures_go_without_their_metadata(paper):
    notes, exif = PngImagePlugin.PngInfo(), Image.Exif()
    notes.add_text("Author", "ZQZQ")
    tags = ExifTags.Base
    exif.update({tags.Artist: "ZQZQ", tags.XResolution: 300, tags.YResolution: 300})
    options = {"pnginfo": notes, "exif": exif, "comment": "ZQZQ", "progressive": True}
    for kind in "png", "jpeg", "pdf":
        Image.effect_noise((40, 30), 60).save(stream := io.BytesIO(), kind, **options)
        content = stream.getvalue()
        if kind == "jpeg":
            # As from a camera, only the EXIF gives the resolution, and more follows the picture.
            content = content[:2] + content[content.index(b"\xff\xe1") :] + b"ZQZQ"
        elif kind == "pdf":
            Figure().savefig(stream := io.BytesIO(), format=kind, metadata={"Author": "ZQZQ"})
            content = stream.getvalue()
        assert b"ZQZQ" in content
        paper.save(f"photo.{kind}", content)
    body = r"\includegraphics{photo.png}\includegraphics{photo.jpeg}A \includegraphics{photo.pdf}"
    contents, _ = exported(paper, body, r"\usepackage{graphicx}")
    assert sorted(contents) == ["essay.tex", "photo.jpeg", "photo.pdf", "photo.png"]
    assert b"ZQZQ" not in b"".join(contents.values())
    assert exported(paper, body, r"\usepackage{graphicx}")[0] == contents


def test_a_figure_that_tex_drew_keeps_its_letters(paper):
    paper.save("drawn.pdf", paper.build("Waves").content)
    contents, _ = exported(paper, r"1\includegraphics[scale=.5]{drawn}", r"\usepackage{graphicx}")
    assert "drawn.pdf" in contents


def test_an_export_that_would_not_stand_alone_is_refused(paper):
    paper.save("../notes/a.tex", "One.")
    error = paper.refusal(r"\def\up{..}\def\name{notes/a}\input{\up/\name}", to="zip")
    assert "does not give the same pages" in error.message


def test_a_path_of_this_machine_in_a_data_file_is_refused(paper):
    paper.save("table.csv", f"{paper.root}/cases.csv")
    error = paper.refusal(r"\IfFileExists{table.csv}{Yes}{No}", to="zip")
    assert "table.csv would give away" in error.message


@pytest.mark.parametrize("path", ["C:/Users/me/a", r"C:\Users\me\a", r"C:\\Users\\me\\a"])
def test_a_path_on_windows_is_refused_however_it_is_spelt(paper, monkeypatch, path):
    monkeypatch.setattr("pathlib.Path.home", lambda: PureWindowsPath("C:/Users/me"))
    paper.save("table.csv", path)
    error = paper.refusal(r"\IfFileExists{table.csv}{Yes}{No}", to="zip")
    assert "table.csv would give away" in error.message


def test_a_broken_entry_does_not_take_the_next_with_it():
    text = "@misc{a, title={ZQ {\n@misc{b, title={B}}\n"
    assert cuts.without(text, list(cuts.in_database(text, ["B"]))).strip() == "@misc{b, title={B}}"
