"""Text stays text."""

import codecs

import pytest

AWKWARD = ["R_0", "50%", "A&E", "#1", "~", r"\input{x}", "$5", "a^b", "<|>", '"q"', "a--b", "it's"]


def test_values_print_as_typed(author):
    page = author.page(r"\BLOCK{for v in values}\VAR{v} \BLOCK{endfor}", values=AWKWARD)
    assert page.split() == AWKWARD


def test_cells_and_column_names_print_as_typed(author):
    cells = ["first", "[x]", "*y", *AWKWARD]
    table = [{"R_0 & 5%": cell} for cell in cells]
    page = author.page(r"\ref{tab:t}\VAR{table('t', '100% sure')}", tables={"t": table})
    assert " ".join(["100% sure R_0 & 5%", *cells]) in page


def test_a_long_table_loses_no_rows(author):
    table = [{"name": f"row{n}x"} for n in range(120)]
    page = author.page(r"\ref{tab:t}\VAR{table('t', 'Long')}", tables={"t": table})
    assert all(row["name"] in page for row in table)


@pytest.mark.parametrize(
    "latex",
    [
        r"\newcommand{\hl}[1]{#1}",
        "{{a}} {#1} {% a comment\n}",
        r"5\% of it",
        r"5 % a comment with \VAR{unknown} and \BLOCK{endif}",
        "\\def\\a#1{#1%\n}",
        r"\url{https://example.org/a1%20b}",
        r"\verb|5% \VAR{x}|",
        "\\begin{verbatim}\n5% \\VAR{x}\n\\end{verbatim}",
    ],
)
def test_plain_latex_passes_through(author, latex):
    assert author.latex(latex) == latex


@pytest.mark.parametrize(
    "line", ["about 5% of cases", r"\VAR{x}% of", r"\VAR{x}\BLOCK{claim x}% of", r"\href{a}{5% b}"]
)
def test_a_bare_per_cent_sign_after_a_number_stops(author, line):
    error = author.error(f"Fine.\n{line}\n", x=1)
    assert (error.where, error.source) == ("templates/chapters/x.tex.j2:2", line)
    assert r"Write \%" in error.message


@pytest.mark.parametrize(
    ("template", "latex"),
    [
        (r"\BLOCK{macro m(a)}\emph{\VAR{a}}\BLOCK{endmacro}\VAR{m(x)}", r"\emph{A\&E}"),
        (r"\BLOCK{set s}\emph{\VAR{x}} \BLOCK{endset}\VAR{s | trim}", r"\emph{A\&E}"),
        (r"\VAR{x ~ ' ' ~ 0.5 | percent}", r"A\&E 50\%"),
        (r"\VAR{[x, 0.5 | percent] | join('_')}", r"A\&E\_50\%"),
        (r"\VAR{'a_b'} \VAR{'\beta' | latex}", r"a\_b \beta"),
        (r"a \VAR{-n}", r"a \ensuremath{-}12"),
        (r"$x^\VAR{n}\times\VAR{'y'}$", r"$x^{12}\times y$"),
        ("a\\BLOCK{if n} b\\BLOCK{endif}\nc", "a b\nc"),
        ("a\n  \\BLOCK{if n} \\BLOCK{claim n}\nb\n\\BLOCK{endif}\nc", "a\nb\nc"),
        (r"\VAR{{'items': 3}.items}", "3"),
        (r"\VAR{n}%% a comment", "12%% a comment"),
        ("a \\BLOCK{- if n -}\n b \\VAR{- n -} c\\BLOCK{endif}", "ab12c"),
        (r"\BLOCK{raw}\VAR{x} \BLOCK{endraw}\VAR{x}", r"\VAR{x} A\&E"),
    ],
)
def test_values_are_escaped_exactly_once(author, template, latex):
    assert author.latex(template, x="A&E", n=12) == latex


def test_unicode_is_typeset_in_prose_and_in_values(author):
    text = "− ≥ μ R₀ São Tomé “so” ‘so’"
    page = author.page(text + r" \VAR{value} $μ ≥ −1$", value=text)
    assert page.replace("µ", "μ").replace("R 0", "R0").count(text.replace("₀", "0")) == 2


@pytest.mark.parametrize(
    ("character", "name"), [("病", "U+75C5"), ("Ж", "U+0416"), ("ℝ", "U+211D")]
)
def test_a_character_with_no_glyph_is_named(author, character, name):
    error = author.error(f"Fine. % {character}\n\nThen \\VAR{{x}}.\nMore.\n", x=character)
    assert error.where == "templates/chapters/x.tex.j2:3"
    assert name in error.message


def test_line_endings_marks_and_composed_accents_change_nothing(author):
    chapter = "São Tomé\n\\BLOCK{if true}\nand\n\\BLOCK{endif}\n\nmore.\n"
    plain = author.typeset(chapter).content
    windows = chapter.replace("\n", "\r\n")
    decomposed = chapter.replace("é", "e\N{COMBINING ACUTE ACCENT}")
    for saved in (codecs.BOM_UTF8 + windows.encode(), windows.encode("utf-16"), decomposed):
        assert author.typeset(saved).content == plain


def test_a_legacy_encoding_is_refused_at_its_line(author):
    error = author.error("Fine.\nSão\n".encode("cp1252"))
    assert error.where == "templates/chapters/x.tex.j2:2"
    assert "UTF-8" in error.message


def test_the_shell_is_never_reached(author):
    assert author.page(r"Shell \the\pdfshellescape") == "Shell 0"


def test_an_encoding_that_the_document_declares_is_read(author):
    chapter = "\\usepackage[latin1]{inputenc}\r\nSão"
    assert author.latex(chapter.encode("latin-1")) == chapter.replace("\r", "")


@pytest.mark.parametrize(
    "latex",
    ["\\penalty10000%\n", "[scale=0.5%\n]", "2020%%%", "\\def\\a{1}2% b\n\\begin{document}"],
)
def test_a_comment_after_one_of_tex_s_own_numbers_is_no_per_cent(author, latex):
    assert author.latex(latex) == latex
