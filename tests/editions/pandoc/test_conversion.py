"""LaTeX that papers use, converted and checked against its PDF."""

import html
import re

import pytest

from report.base import archives
from report.errors import UserError

ARTICLE = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,amsmath,hyperref}"


def shown(published):
    if published.content.startswith(b"PK"):
        markup = archives.unpacked(published.content)["word/document.xml"].decode()
        markup = re.sub(r"<w:instrText.*?</w:instrText>", "", markup)
    else:
        markup = re.search(r"(?s)<main.*</main>", published.content.decode())[0]
    markup = re.sub(
        r"</(?:p|td|th|w:p)>|>Save as CSV<", lambda at: "> <" if "CSV" in at[0] else " ", markup
    )
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())


def of_conversion(published):
    return [warning for warning in published.warnings if "No text refers" not in warning]


@pytest.mark.parametrize("to", ["html", "docx"])
def test_tables_have_the_text_that_their_columns_give(convert, to):
    preamble = (
        ARTICLE
        + r"""\usepackage{array,siunitx,multirow}\usepackage[table]{xcolor}
        \newcolumntype{H}{>{\setbox0=\hbox\bgroup}c<{\egroup}@{}}
        \newcommand{\both}[1]{\multicolumn{2}{c}{#1}}"""
    )
    chapter = r"""\begin{tabular}{l r<{\%} >{$-}r<{$} H r@{.}l}
        East & 50 & 7 & Quux & 3&14\end{tabular}

        \begin{tabular}{llS[round-mode=places,round-precision=1]} \both{Ward} & {Rate}\\ \hline
        & \hspace{1em}Young & 12.3456\\ \multirow{-2}{*}{Harbour} &
        \cellcolor{red!30}\phantom{-}Old & 0.8765
        \end{tabular}

        R was $\VAR{s.r | fixed(1)}$, with $\VAR{s.cases}$ cases."""
    published = convert(chapter, preamble, to=to, s={"r": 1.4, "cases": 250})
    text = "East 50% −7 3. 14 Ward Rate Harbour Young 12.3 Old 0.9 R was 1.4, with 250 cases."
    assert (shown(published), published.warnings) == (text, [])
    markup = (
        published.content
        if to == "html"
        else archives.unpacked(published.content)["word/document.xml"]
    )
    assert b"FFB2B2" in markup
    assert "\N{EN SPACE}\N{EN SPACE}Young".encode() in markup


def test_what_only_pages_need_is_left_out(convert):
    preamble = ARTICLE + r"\usepackage{longtable,lineno,fancyhdr}\pagestyle{fancy}\lhead{Draft 7}"
    rows = "".join(f"Clinic {n} & {3 * n}\\\\" for n in range(1, 61))
    chapter = rf"""\linenumbers\tableofcontents\listoftables\section{{Cases}} By clinic.
        \begin{{longtable}}{{lr}}\caption{{All.}}\\ Clinic & Cases\\\endfirsthead
        \caption[]{{All (continued).}}\\ Clinic & Cases\\\endhead Over & leaf\\\endfoot\endlastfoot
        {rows}\end{{longtable}}"""
    page = convert(chapter, preamble)
    cells = rows.replace(" &", "").replace("\\\\", " ").strip()
    assert (shown(page), of_conversion(page)) == (
        f"1 Cases By clinic. Table 1. All. Clinic Cases {cells}",
        [],
    )


def test_what_a_class_keeps_for_later_is_converted(convert, author):
    keeps = (
        r"\newcommand\methods[1]{\def\@kept{#1}}\newcommand\showmethods{\section*{Methods}\@kept}"
    )
    author.save(
        "house.cls", rf"\LoadClass{{article}}\title{{Mumps}}\author{{The team}}\date{{}}{keeps}"
    )
    chapter = r"""\maketitle\section{One} Some words.

        \methods{The force is \begin{equation} \frac{\beta I}{N^2} \end{equation} here.}\showmethods
        \afterpage{\begin{figure}\thisfloatpagestyle{empty}Curve\caption{Onsets.}\end{figure}}
        \clearpage\mbox{}\clearpage\renewcommand{\figurename}{Extra Figure}
        \begin{figure}[h]\thisfloatpagestyle{plain}Bars\caption{Ages.}\end{figure}"""
    page = convert(chapter, r"\documentclass{house}\usepackage{afterpage,floatpag}")
    assert shown(page) == (
        "Mumps The team 1 One Some words. Methods The force is βIN2(1) here. "
        "Curve Figure 1. Onsets. Bars Extra Figure 2. Ages."
    )
    assert (b"<mfrac>" in page.content, of_conversion(page)) == (True, [])


def test_an_elsevier_title_block_and_several_citations(convert, author):
    author.save("references.bib", "@misc{a, title={One}}\n@misc{b, title={Two}}")
    chapter = r"""\begin{frontmatter}\title{Mumps}\author[a]{The team\corref{cor1}}
        \cortext[cor1]{Corresponding author}\affiliation[a]{organization={A clinic}, city={Leeds}}
        \end{frontmatter} Some words."""
    page = convert(chapter, r"\documentclass{elsarticle}")
    assert shown(page) == "Mumps The teama,∗ aA clinic, Leeds ∗Corresponding author Some words."
    preamble = ARTICLE + r"\usepackage[backend=bibtex]{biblatex}\addbibresource{references.bib}"
    page = convert(r"It spreads \autocites{a}{b}. \printbibliography", preamble)
    assert shown(page) == "It spreads [1, 2]. References [1] One. [2] Two."


def test_tex_sets_what_we_cannot(convert):
    chapter = r"""Dose \twice{5 mg}.

        $\sideset{}{'}\sum x$

        \begin{aside}Inside words.\end{aside}"""
    own = r"\makeatletter\def\twice#1{\@firstofone{#1} and \textbf{#1}}"
    own += r"\newenvironment{aside}{\@empty}{}\makeatother"
    page = convert(chapter, ARTICLE + own)
    assert shown(page) == "Dose 5 mg and 5 mg. Inside words."
    assert b'<img class="type"' in page.content
    [warning] = page.warnings
    assert warning.startswith("templates/chapters/x.tex.j2:3: This formula")


def test_a_journals_front_matter_and_the_authors_switches(convert, author):
    author.save("references.bib", "@misc{one, title={Notes}}")
    preamble = r"""\documentclass{article}\usepackage{authblk,graphicx}
        \usepackage[backend=bibtex]{biblatex}\addbibresource{references.bib}
        \makeatletter\def\funding#1{\gdef\@paid{#1}}\AtEndDocument{\@paid}\makeatother
        \newif\ifblind \ifblind\author{Hidden}\else\author[1]{The team}\fi
        \title{Mumps}\affil[1]{A clinic}\date{}\funding{Paid for by a lottery.}"""
    chapter = r"""\maketitle \iffalse \begin{quote} Cut. \fi \ifnum 1<2 Yes.\else No.\fi
        \fbox{\parbox{5cm}{Boxed \cite{one}.

        Twice.}} \includegraphics[width=1cm]{example-image}\printbibliography"""
    page = convert(chapter, preamble)
    opening = "Mumps The team1 1A clinic Yes. "
    opening += "Boxed [1]. Twice. References [1] Notes. Paid for by a lottery."
    assert shown(page) == opening
    assert b'href="#entry"' in page.content
    assert b"data:image/svg+xml" in page.content
    assert page.warnings == []


def test_braces_that_do_not_pair_lose_no_words(convert):
    chapter = r"\bgroup\bgroup\bgroup This one has odd braces in it.}\egroup }"
    page = convert(f"Before.\n\n{chapter}\n\nAfter.", ARTICLE)
    assert (shown(page), page.warnings) == ("Before. This one has odd braces in it. After.", [])


def test_a_table_that_macros_begin_and_end_is_a_table(convert):
    own = r"""\newenvironment{rates}{\begin{tabular}{lr}}{\end{tabular}}
        \newcommand{\ii}{\item}\def\be{\begin{equation}}\def\ee{\end{equation}}"""
    chapter = r"""\begin{rates}East & 12\\ [0.5ex]
        West & \textbf{\begin{tabular}{c}3\\4\end{tabular}}
        \end{rates} \be x = 1 \ee \begin{itemize}\ii[a] One\end{itemize}"""
    page = convert(chapter, ARTICLE + own)
    assert (shown(page), page.warnings) == ("East 12 West 3 4 x=1(1) a One", [])
    assert b"<strong>3<br>\n4</strong></td>" in page.content


def test_a_computed_number_of_columns(convert):
    chapter = r"\begin{tabular}{*{\VAR{s.n}}{l}r<{\%}} East & West & 5\end{tabular}"
    page = convert(chapter, ARTICLE + r"\usepackage{array}", s={"n": 2})
    assert (shown(page), page.warnings) == ("East West 5%", [])


def test_a_table_that_pandoc_wrote_is_a_table(convert):
    chapter = r"""\begin{longtable}[]{@{}ll@{}}\toprule() Sign & Code\\ \midrule()\endhead
        \char'101 & 65\\ Short\\ \bottomrule()\end{longtable}"""
    page = convert(chapter, ARTICLE + r"\usepackage{longtable,booktabs}")
    assert (shown(page), page.warnings) == ("Sign Code A 65 Short", [])


def test_tex_chooses_the_branch_of_a_conditional(convert):
    chapter = r"""\ifdefined\absent\section{Hidden} One.

        \else\section{A}\label{a} Two.

        \fi See \ref{a}. \ifthenelse{\equal{a}{b}}{$x$}{\emph{Not equal.}} \aside{Secret.}"""
    own = r"\usepackage{ifthen}\newif\ifdraft\newcommand{\aside}[1]{\ifdraft #1\fi}"
    page = convert(chapter, ARTICLE + own)
    assert (shown(page), page.warnings) == ("1 A Two. See 1. Not equal.", [])
    assert b"Hidden" not in page.content


def test_cells_keep_their_references_and_lines(convert):
    chapter = r"""\section{One}\label{one}\newcommand{\pair}[2]{#1 & #2}
        \begin{tabular}{ll}
        \shortstack{Two\\lines} & \begin{tabular}{c}Three\\more\end{tabular} \\ \hline
        Section~\ref{one} & $\Bigl({\bf x} \over 2\Bigr)$ \\
        \multicolumn{2}{c}{Again \ref{one}} \\ \pair{left}{right}
        \end{tabular}
        \href{javascript:alert(1)}{Click}"""
    page = convert(chapter, ARTICLE)
    assert page.warnings == []
    assert re.match(r"1 One Two lines Three more Section 1 .*2.* Again 1 left right", shown(page))
    assert page.content.count(b'href="#1-one"') == 2
    assert b"<mfrac>" in page.content
    assert shown(page).endswith("Click")
    assert b"javascript:" not in page.content


def test_data_keeps_every_character_wherever_it_stands(convert):
    name = """<b x="y">&amp; 50% {a_b} $z$ #1 -- 'q' |"""
    chapter = r"""\section*{\VAR{s.name}}\texttt{\VAR{s.name}} \tikz\node{\VAR{s.name}};
        $\text{\VAR{s.sign}}$"""
    preamble = ARTICLE + r"\usepackage{tikz}"
    page = convert(chapter, preamble, s={"name": name, "sign": "<b> & 5% more"})
    assert (shown(page), page.warnings) == (f"{name} {name} <b> & 5% more", [])
    assert not re.search(rb"<b[ >]", page.content)


@pytest.mark.parametrize("to", ["html", "docx"])
def test_a_false_claim_stops_every_edition(convert, to):
    with pytest.raises(UserError) as caught:
        convert("It grew.\n\\BLOCK{claim study.rate > 0}", to=to, study={"rate": -1})
    assert caught.value.where == "templates/chapters/x.tex.j2:2"


def test_equations_are_numbered_in_the_style_of_the_class(convert):
    own = r"\makeatletter\def\tagform@#1{\maketag@@@{[#1]}}\makeatother"
    chapter = r"""\begin{align} a &= \mathcal{P} \intertext{so} b &= 2 \\ c &= 3 \notag \end{align}
        In part \thesection{} of \section{One} part \thesection{} \section{Two}"""
    word = convert(chapter, ARTICLE + own, to="docx")
    assert shown(word).replace("\N{ZERO WIDTH SPACE}", "") == (
        "a=𝒫 [1] so b=2 [2] c=3 In part 0 of 1 One part 1 2 Two"
    )
    assert word.warnings == []
