"""Studies written in a template, and code shown on the page."""

import string

import pytest

from report.document.material import StudyNeeded
from report.document.templates import Block
from report.errors import UserError
from tests.author import MASTER

CODE = 'share = "50%"  # of {all} \\VAR{x}\nif share:\n    pattern = r"\\d+ \\n"\n'
STEPS = """
def unrelated():
    return "hidden"

class Model:
    @staticmethod
    def step(s, i):
        return s - 0.3 * s * i  # 30% & more
"""


def block(head="a", code=CODE):
    return f"\\BLOCK{{study {head}}}\n{code}\\BLOCK{{endstudy}}\n"


def test_a_block_holds_python_and_prints_nothing(author):
    chapter = f"One.\n{block()}Two.\n"
    assert author.latex(chapter, a={}) == "One.\nTwo.\n"
    templates = author.templates(chapter)
    assert templates.blocks(["essay.tex.j2"]) == {"a": Block("chapters/x.tex.j2", 3, CODE)}
    assert "a" in templates.names_used(["essay.tex.j2"])


@pytest.mark.parametrize("head", ["a", "a show"])
def test_lines_after_a_block_keep_their_numbers(author, head):
    assert author.error(f"{block(head)}\\oops\n", a={}).where == "templates/chapters/x.tex.j2:6"


@pytest.mark.parametrize(
    ("chapter", "line", "code"),
    [
        ("\\BLOCK{study a} n = 1 \\BLOCK{endstudy}", 1, "n = 1\n"),
        ("  \\BLOCK{study a}\n  n = 1\n\n  m = 2\n  \\BLOCK{endstudy}", 2, "n = 1\n\nm = 2\n"),
        (block(code="name = 'Київ'\n"), 2, "name = 'Київ'\n"),
    ],
)
def test_a_block_may_be_indented_or_on_one_line(author, chapter, line, code):
    [found] = author.templates(chapter).blocks(["essay.tex.j2"]).values()
    assert (found.line, found.code) == (line, code)


@pytest.mark.parametrize(
    ("chapter", "line", "message"),
    [
        ("a\n\\BLOCK{study a}\nn = 1\n", 2, "never closed"),
        ("\\BLOCK{study a}\nn = 1\n" + block("b"), 1, "never closed"),
        (block("my study"), 1, "study NAME show"),
        (block() + block(), 7, "already written"),
        ("% " + block(code="n = 1\n"), 3, "closes nothing"),
    ],
)
def test_a_bad_block_is_reported_at_its_line(author, chapter, line, message):
    with pytest.raises(UserError) as caught:
        author.templates(chapter).blocks(["essay.tex.j2"])
    assert caught.value.where == f"templates/chapters/x.tex.j2:{line}"
    assert message in caught.value.message


def test_a_block_that_only_rendering_finds_is_asked_for(author):
    author.save("late.tex.j2", block())
    with pytest.raises(StudyNeeded):
        author.latex(r"\BLOCK{include 'la' ~ 'te.tex.j2'}")


@pytest.mark.parametrize("encoding", ["T1", "OT1"])
def test_shown_code_prints_every_character_as_typed(author, encoding):
    author.save("essay.tex.j2", MASTER.replace("T1", encoding))
    signs = f"{string.punctuation} -- ,, << >> !` ''"
    page = author.page(block("a show", f"{CODE}# {signs}\n"), a={})
    # The older encoding draws these two with its accents.
    assert page.replace("ˆ", "^").replace("˜", "~") == " ".join(f"{CODE} # {signs}".split())


def test_a_long_line_of_code_stays_on_the_page(author):
    result = author.typeset(block("a show", f"x = '{'abc/' * 60}' + {'1 + ' * 60}1\n"), a={})
    assert result.warnings == []
    assert author.text(result).replace(" ", "").count("abc/") == 60


def test_one_definition_of_a_file(author):
    author.save("steps.py", STEPS)
    page = author.page(r"\VAR{code('templates/steps.py', 'Model.step')}")
    assert page == "@staticmethod def step(s, i): return s - 0.3 * s * i # 30% & more"


def test_a_whole_file_in_any_language_follows_an_edit(author):
    for number in "12":
        author.save("fit.R", f"x <- {number} # R")
        latex = author.latex(r"\VAR{code('templates/fit.R')}")
        assert rf"\epirole{{number}}{{{number}}}" in latex


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'templates/step.py'", "Did you mean 'templates/steps.py'?"),
        ("'templates/steps.py', 'Model.stpe'", "Did you mean 'step'?"),
        ("'templates/essay.tex.j2', 'a'", "Only a Python file"),
    ],
)
def test_what_cannot_be_shown_is_named(author, arguments, message):
    author.save("steps.py", STEPS)
    assert message in author.error(rf"\VAR{{code({arguments})}}").message


def test_an_author_s_own_name_wins(author):
    assert author.latex(r"\VAR{code.n}", code={"n": 1}) == "1"
    assert author.latex(r"\BLOCK{macro code(a)}(\VAR{a})\BLOCK{endmacro}\VAR{code(1)}") == "(1)"
