"""The author's macros and conditionals, which mean what they mean to TeX. No program is run."""

import random

import pytest

from report.editions.pandoc import tree
from report.editions.pandoc.convert import document
from report.editions.pandoc.prepare import vocabulary
from report.editions.pandoc.prepare.source import Source
from report.editions.pandoc.probe.snippets import Probe


def converted(body, preamble=""):
    """Each paragraph, and what TeX is asked. Every conditional goes the way that is guessed."""
    latex, probe = rf"{preamble}\begin{{document}}{body}\end{{document}} Not printed.", Probe()
    reader = document.convert(latex, [], Source({}.get), lambda _, guess: guess, probe)
    for fill in probe.afterwards:
        fill()
    return [tree.line([each]) for each in reader.body], [each.latex for each in probe.snippets]


@pytest.mark.parametrize(
    ("preamble", "body", "printed"),
    [
        (r"\newcommand\pair[2][x]{(#1/#2)}", r"\pair{a} \pair[b]c \pair[]{d}", "(x/a) (b/c) (/d)"),
        (r"\def\range(#1,#2){#1 to #2}", r"\range(1,{2,3})", "1 to 2,3"),
        (r"\NewDocumentCommand\pair{O{x} m}{#1#2}", r"\pair{a}", "xa"),
        (r"\def\a{old}\let\b\a\def\a{new}", r"\a, \b", "new, old"),
        (r"\def\num{9}\def\emph#1{no}", r"\num{} \emph{yes}", "9 yes"),
        (r"\def\a{outer}", r"{\def\a{inner}\a}, \a", "inner, outer"),
        (r"\def\a{first}\providecommand\a{second}", r"\a", "first"),
        (r"\newcommand\is[1]{#1 is}", r"\is{\LaTeX} \LaTeX nical", "LaTeX is LaTeXnical"),
        (r"\def\R{R\xspace}", r"\R is \R.", "R is R."),
        (r"\newcommand\todo[1]{}", "One\n\\todo{x}\nparagraph", "One paragraph"),
        (r"\newenvironment{note}[1]{#1: }{.}", r"\begin{note}{N}Mind\end{note}", "N: Mind."),
        (r"\let\old\emph\renewcommand\emph[1]{\old{#1}}", r"\emph{it}", "it"),
        (r"\newif\ifa\ifa\def\a{no}\else\def\a{yes}\fi", r"\a, \atrue\ifa now\fi", "yes, now"),
        ("", r"A\iffalse { \ifx ab \else \fi \end{document} \else B\fi, C", "AB, C"),
        ("", r"na\"\i ve \c ca \v{S}--``q''---it's \~{}", "naïve ça Š–“q”—it’s ~"),
        (r"\usepackage[ngerman]{babel}", r""" "`"Uber"' f\"ur""", "„Über“ für"),
        (r"\usepackage[ngerman,english]{babel}", '"a"', '"a"'),
        (r"\def\a{\ifmmode x\else y\fi}", r"\a", "y"),
        ("", r"\={}", "\N{COMBINING MACRON}"),
        ("", r"\enquote{a \enquote{b} c} \enquote*{d}", "“a ‘b’ c” ‘d’"),
        ("", r"\lstinline[language=R]!if (a) {! opens", "if (a) { opens"),
    ],
)
def test_it_prints_what_tex_would(preamble, body, printed):
    assert converted(body, preamble) == ([printed], [])


def nodes(body, kind):
    latex = rf"\begin{{document}}{body}\end{{document}}"
    reader = document.convert(latex, [], Source({}.get), lambda _, guess: guess, Probe())
    return [each for each in tree.every(reader.body) if each.kind == kind]


@pytest.mark.parametrize(
    ("body", "kind", "inside"),
    [
        (r"{\bfseries\rmfamily\upshape a \mdseries b}", "Strong", ["a"]),
        (r"{\itshape\mdseries a \upshape b}", "Emph", ["a"]),
        (r"{\bfseries\itshape a \normalfont b}", "Strong", ["a"]),
        (r"{\bf a \it b}", "Strong", ["a"]),
        (r"{\bfseries a\par b} c", "Strong", ["a", "b"]),
        (r"\begingroup\bf a \begingroup\small b\endgroup{} c\endgroup{} d", "Strong", ["a b c"]),
        (r"a \begin{itshape}b\par c\end{itshape} d", "Emph", ["b", "c"]),
        (r"\begin{itemize}\item a {\small\item b} \item c\end{itemize}", "Item", ["a", "b", "c"]),
        (
            r"\begin{itemize}\begin{multicols}{2}\item a\item b\end{multicols}\end{itemize}",
            "Item",
            ["a", "b"],
        ),
        (r"\begin{itemize}\item a \textcolor{red}{\item b}\end{itemize}", "Item", ["a", "b"]),
        (r"\begin{displayquote}a\end{displayquote} b", "BlockQuote", ["a"]),
    ],
)
def test_a_font_or_an_item_reaches_as_far_as_in_tex(body, kind, inside):
    assert [tree.line(each.children) for each in nodes(body, kind)] == inside


@pytest.mark.parametrize("tilde", ["~", r"\string~", r"\textasciitilde ", r"\textasciitilde{}"])
def test_a_tilde_in_an_address(tilde):
    [link] = nodes(rf"\href{{https://example.org/{tilde}me}}{{Home}}", "Link")
    assert link.data["address"] == "https://example.org/~me"


def test_an_address_between_two_signs():
    [link] = nodes(r"\url|https://example.org/| next", "Link")
    assert link.data["address"] == tree.text([link]) == "https://example.org/"


@pytest.mark.parametrize("command", [r"\import{parts/}", r"\subimport{parts}"])
def test_an_imported_file_is_read(command):
    source = Source({"parts/one": "Inner words."}.get)
    assert source.flattened(f"{command}{{one}}").strip() == "Inner words."
    assert source.picture_folders == ["parts/"]


def test_tex_is_asked_for_a_macro_that_is_a_program_or_calls_itself():
    preamble = r"\def\a#1{\expandafter\b#1}\def\again#1{\again{#1#1}}"
    _, (first, second) = converted(r"\a[x]{y} {z} \again{w}", preamble)
    assert (first, second[:10]) == (r"\a[x]{y}", r"\again{www")


def test_a_drawing_is_given_the_definitions_of_its_float():
    drawing = r"\begin{tikzpicture}\draw circle (\r);\end{tikzpicture}"
    _, asked = converted(rf"\begin{{figure}}\def\r{{3pt}}{drawing}\end{{figure}} \tikz{{x}}")
    assert asked == [r"\def\r{3pt}" + drawing, r"\tikz{x}"]


def test_a_plot_keeps_the_lines_of_its_data():
    plot = "\\begin{tikzpicture}\\addplot table {\nday cases\n1 20\n};\\end{tikzpicture}"
    assert converted(f"Two\nlines {plot}") == (["Two lines"], [plot])


def test_mistakes_are_left_for_tex_to_explain():
    """The conversion starts before TeX has accepted the LaTeX, so it must get through any."""
    names = [name for name in (*document._RULES, *vocabulary.MACROS) if "epi" not in name]
    pieces = [name if "\\" in name else rf"\begin{{{name}}}\end{{{name}}}" for name in names]
    pieces += [*"{}[]$&#", r"\\", "{a}", r"\begin{tabular}{lS}", r"\end{tabular}", r"\over"] * 20
    chance = random.Random(1)
    for _ in range(200):
        paragraphs, _ = converted("Kept.\n\n" + " ".join(chance.choices(pieces, k=12)))
        assert paragraphs[0] == "Kept."
