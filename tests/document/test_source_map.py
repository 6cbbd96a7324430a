"""Where each piece of a rendered text came from."""

import pytest

from report.document.material import Material
from report.document.rendering import Rendering
from report.editions.latex.writer import LatexWriter

CHAPTER = r"""\BLOCK{macro days(n)} \VAR{n | sig(1)} days \BLOCK{endmacro}
We saw \VAR{n | thousands} cases in \VAR{days(6.5) | trim}.
\BLOCK{for each in [1, 5]}\BLOCK{claim each < 2}\BLOCK{endfor}
\BLOCK{call table('t', rows=[{'place': name, 'R': {'median': 2, 'low': 1, 'high': 3}}])}
Up \VAR{0.25 | percent}.
\VAR{column('place')} Place
\VAR{column('R', 'fixed', 1)} $R$
\BLOCK{endcall}
a \\ [b] \VAR{-n}
"""


def rendered(author, chapter, **values):
    return Rendering(
        author.templates(chapter), "chapters/x.tex.j2", Material(values), LatexWriter()
    )


def test_each_value_has_its_line_and_its_position(author):
    rendering = rendered(author, CHAPTER, n=1234, name="A&E")
    values = [span for span in rendering.spans if span.inner.kind == "value"]
    assert [(at.mark.line.number, rendering.text[at.start : at.end]) for at in values] == [
        (2, "1{,}234"),
        (2, "7"),
        (5, r"25\%"),
        (4, r"A\&E"),
        (4, "2.0"),
        (4, r"(1.0\mbox{--}3.0)"),
        (9, r"\ensuremath{-}1234"),
    ]
    assert values[4].mark.cell == ("t", 1, "R")


def test_a_claim_in_a_loop_is_false_if_it_fails_once(author):
    claims = rendered(author, CHAPTER, n=1, name="a").claims
    assert [(line.number, "each = 5" in why) for line, why in claims.items()] == [(3, True)]


@pytest.mark.parametrize("name", ["short", "x" * 24 + " y" * 20, "z" * 90])
def test_a_templates_own_words_are_found_where_it_has_them(author, name):
    rendering = rendered(author, CHAPTER, n=1234, name=name)
    own = {
        CHAPTER[span.mark.start : span.mark.end]: rendering.text[span.start : span.end]
        for span in rendering.spans
        if span.mark.kind == "text"
    }
    words = ["We saw", "cases in", ".", "Up", "Place", "$R$"]
    assert own == dict(zip(words, words, strict=True)) | {r"a \\ [b]": r"a \\ {}[b]"}


def test_an_edit_to_the_text_compiles_nothing_and_still_moves_each_line(author, monkeypatch):
    chapter = "One.\n\\BLOCK{claim n > 5}\n\\VAR{n}"
    rendered(author, chapter, n=1)
    monkeypatch.delattr("jinja2.Environment.parse")
    rendering = rendered(author, chapter.replace("One.", "Two\nmore\nlines."), n=1)
    assert rendering.text == "Two\nmore\nlines.\n\\falseclaim{x.tex.j2:4}1"
    assert rendering.error(len(rendering.text) - 1, "").where.endswith(":5")
