"""The check that the page and the Word file say what the PDF says, proved by breaking them."""

import html
import re

import pytest

from report import editions
from report.base import archives
from report.base.cache import Cache
from report.document.material import Material
from report.document.templates import Templates
from report.editions.docx import package
from report.editions.html import mathml
from report.editions.pandoc import reading
from report.errors import UserError

pytestmark = pytest.mark.xdist_group("check")
PAPER = r"""\documentclass{article}\usepackage{lmodern,amsmath,graphicx}
\begin{document}
\section{Results}
The outbreak began in the north, where 250 pupils fell ill within 3.5 weeks.

Risk changed by $-12$ points, so that it was below 5\% in every house\footnote{Staff are left out.}.

The force of infection is $\lambda = \frac{\beta I}{N^2}$, and a dose holds $10^{5}$ units.

It falls when $R_t \le 1$, as the estimate $\hat{p} = (a+b)c - \bar{c}$ shows.
\begin{equation} y = \sum_{k=1}^{n} x_k + \sqrt{z} + S_i' f'(t) \end{equation}

\begin{tabular}{lrr}\hline Ward & Cases & Deaths\\\hline
East & 12 & 3\\ West & 45\textsuperscript{1} & 6**\\
\hline\end{tabular}

\begin{enumerate}\item Isolate the sick.
\item Trace their contacts in Bia\l ystok and Z\"urich.\end{enumerate}

\includegraphics[width=3cm]{example-image}

Nobody was admitted to hospital after the second week of the autumn term.
\end{document}"""


@pytest.fixture(scope="module")
def publish(tmp_path_factory, full_tex, pandoc):
    root = tmp_path_factory.mktemp("check")
    for folder in ("templates", "build"):
        (root / folder).mkdir()
    (root / "templates/essay.tex.j2").write_text(PAPER)

    def published(to, draft=False):
        templates = Templates(root, Cache(root / "build/cache"), {})
        job = editions.Job(templates, "essay.tex.j2", Material({}), root / "build", draft=draft)
        return editions.publish(to, job)

    return published


def markup(published):
    if not published.content.startswith(b"PK"):
        return re.search(r"(?s)<main.*</main>.*?(?=<div id=)", published.content.decode())[0]
    parts = archives.unpacked(published.content)
    return (parts["word/document.xml"] + parts["word/footnotes.xml"]).decode()


def words(published):
    """Without spaces, and with ^ where a superscript begins."""
    raised = re.sub(r'<sup>|<m:sup>|<w:vertAlign w:val="superscript" ?/>', "^", markup(published))
    return "".join(html.unescape(re.sub(r"<[^>]*>", "", raised)).split())


def pictures(published):
    return len(re.findall(r"<img |<a:blip ", markup(published)))


@pytest.mark.parametrize("to", ["html", "docx"])
def test_a_right_conversion_raises_no_alarm(publish, to):
    published = publish(to)
    assert (published.warnings, pictures(published)) == ([], 1)
    assert "BiałystokandZürich" in words(published)


# Each changes the LaTeX that is converted, so that it is no longer what TeX typesets.
REWORDED = {
    "a digit is added": ("250", "1250"),
    "a digit is changed": ("250", "260"),
    "a decimal point is lost": ("3.5", "35"),
    "a per cent sign is lost": ("5\\%", "5"),
    "a word is lost": ("was below", "was"),
    "a word is added": ("fell ill", "never fell ill"),
    "two words change places": ("the sick", "sick the"),
    "a capital is lost": ("Isolate", "isolate"),
    "a capital is added": ("north", "North"),
    "an accent is lost": (r"Z\"urich", "Zurich"),
    "an accent is changed": (r"Z\"urich", r"Z\'urich"),
    "a footnote is changed": ("left out", "counted"),
    "a paragraph is added": ("Nobody was", "Written by Zelda Quux at home.\n\nNobody was"),
    "a paragraph is lost": (PAPER.split("\n")[-2], ""),
}
DRAWN = {
    "a minus is lost": ("$-12$", "$12$"),
    "a fraction loses its bar": (r"\frac{\beta I}{N^2}", r"\beta I N^2"),
    "a fraction is upside down": (r"\frac{\beta I}{N^2}", r"\frac{N^2}{\beta I}"),
    "a power drops to the line": ("10^{5}", "105"),
    "a subscript becomes a power": ("R_t", "R^t"),
    "an inequality is turned": (r"\le", r"\ge"),
    "a hat is lost": (r"\hat{p}", "p"),
    "a bar is lost": (r"\bar{c}", "c"),
    "a capital symbol becomes small": ("R_t", "r_t"),
    "a small symbol becomes a capital": (r"\lambda", r"\Lambda"),
    "brackets are lost": ("(a+b)c", "a+bc"),
    "a sum becomes a product": (r"\sum", r"\prod"),
    "a prime is lost": ("S_i'", "S_i"),
    "a prime moves": ("f'(t)", "f(t')"),
    "a root is lost": (r"\sqrt{z}", "z"),
    "two cells change places": ("12 & 3", "3 & 12"),
    "a digit moves to the next cell": ("12 & 3", "1 & 23"),
    "a note's mark joins its number": (r"\textsuperscript{1}", "1"),
    "a star is lost": ("6**", "6*"),
}


@pytest.fixture
def broken(monkeypatch):
    def break_conversion(right, wrong):
        def convert(latex, *arguments):
            assert right in latex
            return unbroken(latex.replace(right, wrong), *arguments)

        unbroken = reading.convert
        monkeypatch.setattr(reading, "convert", convert)

    return break_conversion


def in_turn(cases):
    return [
        pytest.param(("html", "docx")[number % 2], *change, id=name)
        for number, (name, change) in enumerate(cases.items())
    ]


@pytest.mark.parametrize(("to", "right", "wrong"), in_turn(REWORDED))
def test_wrong_words_are_replaced_by_those_of_the_pdf(publish, broken, to, right, wrong):
    expected = words(publish(to))
    broken(right, wrong)
    published = publish(to)
    assert (words(published), pictures(published)) == (expected, 1)


@pytest.mark.parametrize(("to", "right", "wrong"), in_turn(DRAWN))
def test_a_wrong_formula_or_table_is_drawn_and_named(publish, broken, to, right, wrong):
    broken(right, wrong)
    published = publish(to)
    assert published.warnings
    assert all("shown as a picture" in warning for warning in published.warnings)
    assert pictures(published) == 2
    assert "inthenorth" in words(published)


def test_a_lost_picture_is_taken_from_the_pdf(publish, broken):
    broken(r"\includegraphics[width=3cm]{example-image}", "")
    assert pictures(publish("html")) == 1


def test_paragraphs_in_another_order_are_named(publish, broken):
    first, last = PAPER.split("\n")[3], PAPER.split("\n")[-2]
    broken(first, f"{last}\n\n{first}")
    assert "another place" in "".join(publish("html").warnings)


def test_a_formula_that_is_written_wrongly_at_the_last_step_is_drawn(publish, monkeypatch):
    right = mathml.with_punctuation
    monkeypatch.setattr(
        mathml, "with_punctuation", lambda page: right(page).replace("mfrac", "mrow")
    )
    published = publish("html")
    assert pictures(published) == 2
    assert "essay.tex.j2:8: This formula" in "".join(published.warnings)


def break_word_file(monkeypatch, right, wrong):
    def finished(*arguments):
        parts = archives.unpacked(unbroken(*arguments))
        document = parts["word/document.xml"].replace(right.encode(), wrong.encode())
        return archives.packed(parts | {"word/document.xml": document})

    unbroken = package.finished
    monkeypatch.setattr(package, "finished", finished)


def test_a_table_that_is_written_wrongly_at_the_last_step_is_drawn(publish, monkeypatch):
    break_word_file(monkeypatch, ">45<", ">54<")
    published = publish("docx")
    assert pictures(published) == 2
    assert "54" not in words(published)


def test_what_cannot_be_repaired_stops_the_build_unless_it_is_a_draft(publish, monkeypatch):
    break_word_file(monkeypatch, "<w:body>", "<w:body><w:p><w:r><w:t>Zelda 99</w:t></w:r></w:p>")
    with pytest.raises(UserError, match=r"(?s)has nothing here.*'Zelda 99'.*--draft"):
        publish("docx")
    assert "Zelda 99" in "".join(publish("docx", draft=True).warnings)


def test_a_class_may_choose_the_font_of_a_label_as_it_goes(convert):
    """Elsevier's does, with an assignment that cannot be expanded."""
    preamble = r"\documentclass{article}\def\labelenumi{\let\own\bfseries\own Step \theenumi}"
    published = convert(r"\begin{enumerate}\item Isolate \item Trace\end{enumerate}", preamble)
    assert "Step1IsolateStep2Trace" in words(published)
