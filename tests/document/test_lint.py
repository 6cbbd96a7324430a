"""A `%` that may be meant as per cent."""

import pytest

from report.document import lint


def outcomes(latex):
    return [finding.stops for finding in lint.spaced_per_cents(latex)]


@pytest.mark.parametrize(
    "latex",
    [
        "About 5 % of",
        r"5\,% of",
        "$5$% of",
        r"\(5.5\) % of",
        "5~% of",
        "5\N{NARROW NO-BREAK SPACE}% of",
        r"\textbf{5} % of",
        "Share (%)",
        "It rose (5 %) and",
        "It rose 5 %.",
        "a 95 % CI from",
        "It was 5 % higher than before.",
        r"It was 5 % higher in \VAR{place}",
        r"Up 5 % \BLOCK{claim rise > 0}",
        r"North & 5 % & 7 \\",
        r"North & 5 % \\",
    ],
)
def test_one_that_hides_the_rest_of_a_sentence_stops_the_build(latex):
    assert outcomes(latex) == [True]


@pytest.mark.parametrize(
    "latex",
    [
        "It was 5 % higher than in\nthe north.",
        "It was 1{,}200 % higher than in\nthe north.",
        "We give the % of cases that",
        r"Ward & Cases & % & Deaths \\",
        r"Ward & Share (% of all) \\",
    ],
)
def test_one_that_reads_as_per_cent_stops_it_too(latex):
    assert outcomes(latex) == [True]


@pytest.mark.parametrize(
    "latex", ["In week 5 % from the bulletin", "Up 5 %\nsince", r"Up 5 % \VAR{old}"]
)
def test_one_that_could_be_a_stored_comment_is_a_warning(latex):
    assert outcomes(latex) == [False]


@pytest.mark.parametrize(
    "latex",
    [
        r"About 5\,\% of",
        "There were 5. % of course.",
        "in 2020 % check the year",
        "$R_0$ % of course.",
        "$x^2$ % of course.",
        r"\label{eq:1} % of course.",
        r"\penalty100 % a good place",
        "5 %% of course.",
        "Up by 5 % TODO check",
        "among 1{,}234 % from the census",
        r"\centering % of course.",
        "$5$%\n",
        "\\tolerance 900 % of course.\n\\begin{document}",
        "% (5 %)",
    ],
)
def test_an_ordinary_comment_passes(latex):
    assert outcomes(latex) == []


@pytest.mark.parametrize(
    "line",
    [
        r"About \VAR{x} % of cases died. \BLOCK{claim x > 9}",
        "\\BLOCK{call table('t', rows=[{'a': 1}])}About \\VAR{x} % of all\n"
        "\\BLOCK{endcall}\\ref{tab:t}",
    ],
)
def test_a_value_before_a_spaced_sign_stops_at_its_line(author, line):
    error = author.error(f"Fine.\n{line}\n", x=5)
    assert error.where == "templates/chapters/x.tex.j2:2"
    assert r"Write \%" in error.message


TABLE = "\\BLOCK{call table('t', rows=[{'a': 1}])}%s\n\\VAR{column('a')}%s\n\\BLOCK{endcall}"


@pytest.mark.parametrize(
    ("caption", "heading"),
    [("Up 5 %", " Share"), ("Tests.", " % positive"), ("Tests.", " Share in %"), ("Tests.", " %")],
)
def test_a_sign_at_the_edge_of_a_caption_or_a_heading_stops(author, caption, heading):
    assert r"Write \%" in author.error(TABLE % (caption, heading)).message


@pytest.mark.parametrize("heading", [r" \% positive", " Share%", " Share % note", "\n% note\n  %"])
def test_a_heading_may_have_a_comment(author, heading):
    assert heading.strip() in author.latex(TABLE % ("Tests.%", heading))
