"""TeX runs as seldom as it can, and the PDF is always that of a clean build."""

import shutil

import pytest

from report.editions.latex.run import prestart
from report.editions.latex.run.passes import Pass
from tests.engine.lab import until

TASKS = r"""\makeatletter\newcommand{\tasks}{\@starttoc{lotask}}\makeatother
\newcommand{\task}[1]{\addtocontents{lotask}{Listed #1.}}"""


def test_a_list_in_a_file_of_its_own_follows_each_edit(paper, programs):
    assert paper.read(r"\tasks a\task{one}", TASKS) == "Listed one. a"
    programs.clear()
    assert paper.read(r"\tasks b\task{one}", TASKS) == "Listed one. b"
    assert programs == ["pdflatex"]
    assert paper.read(r"\tasks b\task{two}", TASKS) == "Listed two. b"


def test_a_file_that_the_document_spells_out_follows_each_edit(paper):
    for word in ("one", "two"):
        spelt = f"\\begin{{filecontents*}}{{word.tex}}\n{word}\n\\end{{filecontents*}}\n"
        assert paper.read(r"\input{word}", spelt) == word


def test_a_file_that_hides_another_is_noticed(paper):
    paper.save("../deep/er/word.tex", "root")
    assert paper.read(r"\input{deep/er/word}") == "root"
    paper.save("deep/er/word.tex", "templates")
    assert paper.read(r"\input{deep/er/word}") == "templates"


@pytest.mark.parametrize(
    "command", [r"\input{parts/word}", r"\InputIfFileExists{parts/word.tex}{}{}"]
)
def test_a_name_in_another_case_is_found_as_on_a_mac(paper, programs, command):
    paper.save("parts/Word.tex", "found")
    assert paper.read(f"a {command}") == "a found"
    programs.clear()
    assert (paper.read(f"b {command}"), programs) == ("b found", ["pdflatex"])


def test_a_reference_into_a_supplement_follows_its_edits(paper):
    supplement = r"\documentclass{article}\begin{document}%s\section{S}\label{s}\end{document}"
    for before, number in (("", 1), (r"\section{R}", 2)):
        paper.save("supp.tex", supplement % before)
        assert (
            paper.read(r"See \ref{s}", r"\usepackage{xr}\externaldocument{supp}") == f"See {number}"
        )


@pytest.mark.parametrize("folder", ["", "../"])
def test_a_path_from_the_papers_own_folder(paper, folder):
    paper.save(f"{folder}parts/a.tex", r"One \label{a}")
    assert paper.read(r"\include{./parts/a}\pageref{a}") == "One 1"


@pytest.mark.parametrize("meanwhile", ["nothing", "package", "new file", "preamble"])
def test_a_pass_started_ahead_is_used_only_if_it_is_still_right(paper, programs, meanwhile):
    preamble = r"\usepackage{mine}\InputIfFileExists{parts/late}{}{}\usepackage{url}"
    paper.save("mine.sty", r"\def\word{first}")
    paper.build(r"\word", preamble)
    prestart.prepare(paper.root / "build")
    [ahead] = prestart.waiting
    until(lambda: any("url.sty" in name for name in ahead.recorded().read))
    if name := {"package": "mine.sty", "new file": "parts/late.tex"}.get(meanwhile):
        paper.save(name, r"\def\word{second}")
    preamble += r"\def\word{second}" * (meanwhile == "preamble")
    programs.clear()
    result = paper.build(r"A \word", preamble)
    assert paper.text(result) == ("A first" if meanwhile == "nothing" else "A second")
    if meanwhile == "nothing":
        assert programs == []
        shutil.rmtree(paper.root / "build")
        assert paper.rebuild().content == result.content
    prestart.dismiss()
    assert not list(paper.root.glob("build/tex-*"))


@pytest.mark.parametrize(
    ("sought", "saved"),
    [
        (r"part\arabic{page}", "part1.tex"),
        ("../../elsewhere/part", "../../elsewhere/part.tex"),
        (".git/part.tex", "../.git/part.tex"),
        ("part", "../../texmf/tex/latex/mine/part.tex"),
    ],
)
def test_a_file_that_appears_wherever_tex_looked_is_typeset(paper, monkeypatch, sought, saved):
    monkeypatch.setenv("TEXMFHOME", str(paper.root.parent / "texmf"))
    assert paper.read(rf"a \InputIfFileExists{{{sought}}}{{}}{{}}") == "a"
    paper.save(saved, "b")
    assert paper.text(paper.rebuild()) == "a b"


def test_a_font_of_the_authors_is_watched_under_xelatex(paper, full_tex):
    pdfs = set()
    for shape in ("regular", "bold"):
        [font] = full_tex.parent.glob(f"usr/share/texmf/fonts/opentype/*/lm/lmroman10-{shape}.otf")
        paper.save("fonts/mine.otf", font.read_bytes())
        preamble = r"\usepackage{fontspec}\setmainfont{mine.otf}[Path=fonts/]"
        pdfs.add(paper.build("Words.", preamble, engine="xelatex").content)
    assert len(pdfs) == 2


def test_an_endless_loop_is_stopped_by_its_processor_time(paper, monkeypatch):
    monkeypatch.setattr("report.base.subprocesses.CPU_SECONDS", 1)
    assert "calls itself" in paper.refusal(r"\def\a{\a}\a").suggestion


def test_a_folder_deleted_under_tex_is_no_mistake_of_the_authors(paper, monkeypatch):
    def delete_then_finish(*given):
        shutil.rmtree(paper.root / "build", ignore_errors=True)
        return finish(*given)

    finish = Pass.finish
    monkeypatch.setattr(Pass, "finish", delete_then_finish)
    with pytest.raises(FileNotFoundError):
        paper.build("Words.")


def test_a_full_disk_is_no_mistake_of_the_authors(paper, monkeypatch):
    def give_and_fill(one_pass, given):
        give(one_pass, given)
        if not (pdf := one_pass.folder / "essay.pdf").is_symlink():
            pdf.symlink_to("/dev/full")

    give = Pass.give
    monkeypatch.setattr(Pass, "give", give_and_fill)
    with pytest.raises(OSError, match="No space"):
        paper.build("Words.")
