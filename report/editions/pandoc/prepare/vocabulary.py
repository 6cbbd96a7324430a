"""Tables of standard commands: those that we expand as macros, and those that need TeX's help.

A shape, such as `om`, is that of a command's arguments: see `Cursor.take`.
"""

from report.editions.pandoc.prepare.syntax import Macro


def macros(*lines: tuple[str, str, str]) -> dict[str, Macro]:
    return {
        f"\\{name}": Macro(shape, body) for names, shape, body in lines for name in names.split()
    }


def _table(*lines: tuple[str, str]) -> dict[str, str]:
    return {f"\\{name}": value for names, value in lines for name in names.split()}


# These only space, size or break the page, or set something for later.
_LAYOUT = macros(
    (
        "centering raggedright raggedleft RaggedRight Centering justifying noindent indent "
        "tiny scriptsize footnotesize small normalsize large Large LARGE huge Huge "
        "normalfont rmfamily sffamily upshape mdseries selectfont normalcolor "
        "boldmath unboldmath endgroup egroup "
        "newpage clearpage cleardoublepage FloatBarrier samepage onecolumn columnbreak balance "
        "relax protect leavevmode ignorespaces ignorespacesafterend unskip strut null nobreak "
        "allowbreak sloppy fussy frenchspacing raggedbottom flushbottom makeatletter makeatother "
        "singlespacing onehalfspacing doublespacing linenumbers nolinenumbers phantomsection "
        "frontmatter mainmatter backmatter restoregeometry acresetall glsresetall "
        "appendix appendices qedhere hrulefill dotfill hrule vfil vfilneg arraybackslash "
        "listoffigures listoftables listofalgorithms lstlistoflistings "
        "maketitle IEEEpeerreviewmaketitle @title @author @date global long ContinuedFloat "
        "pause onslide titlepage hfilneg hss vss filbreak goodbreak eject unkern "
        "nointerlineskip normalbaselines raggedcolumns nonfrenchspacing else or fi",
        "",
        "",
    ),
    ("smallskip medskip bigskip vfill smallbreak medbreak bigbreak hfill hfil break", "", " "),
    ("vskip kern tabcolsep parskip parindent itemsep baselineskip", "d", ""),
    ("leftskip rightskip hangindent", "d", ""),
    ("penalty looseness tolerance hyphenpenalty hbadness", "n", ""),
    ("hskip", "d", " "),
    ("hspace", "sm", "\\ "),
    ("linebreak", "o", " "),
    ("nolinebreak", "o", ""),
    (
        "vspace addvspace enlargethispage pagestyle thispagestyle pagenumbering linespread "
        "setstretch index nocite bibliographystyle hypersetup urlstyle markright "
        "corref fnref tnoteref thanksref newlength newgeometry lstset usetikzlibrary "
        "graphicspath theoremstyle selectlanguage fontfamily fontseries fontshape needspace "
        "setcitestyle hyphenation vphantom newtoggle toggletrue togglefalse input include",
        "sm",
        "",
    ),
    ("color cellcolor captionsetup setlist", "som", ""),
    ("columncolor", "omoo", ""),
    ("rowcolors addcontentsline", "sommm", ""),
    ("newcounter", "mo", ""),
    ("rule pdfbookmark", "omm", ""),
    (
        "addtolength settowidth setcounter addtocounter numberwithin counterwithin "
        "counterwithout fontsize markboth addtocontents",
        "smm",
        "",
    ),
)
# What may stand before the first cell of a row.
BETWEEN_ROWS = macros(
    ("hline firsthline lasthline endhead endfirsthead endfoot endlastfoot morecmidrules", "", ""),
    ("toprule midrule bottomrule addlinespace hdashline pagebreak nopagebreak", "o", ""),
    ("cmidrule", "opm", ""),
    ("specialrule", "mmm", ""),
    ("noalign cline hhline Xhline", "m", ""),
    ("rowcolor arrayrulecolor", "om", ""),
)
_ABBREVIATIONS = macros(
    ("mbox hbox fbox textrm textsf textup textmd textnormal", "m", "{#1}"),
    ("dropcap only uncover visible structure", "m", "{#1}"),
    ("makebox framebox", "poom", "\\mbox{#4}"),
    ("centerline leftline rightline vbox twocolumn", "og", "{#1#2}"),
    ("smash frame", "om", "{#2}"),
    ("resizebox", "smmm", "{#4}"),
    ("scalebox", "mom", "{#3}"),
    ("rotatebox colorbox foreignlanguage", "omm", "{#3}"),
    ("fcolorbox multicolumn", "mmm", "{#3}"),
    ("adjustbox", "mm", "{#2}"),
    ("raisebox", "moom", "{#4}"),
    ("shortstack makecell thead", "som", "{#3}"),
    ("multirow", "omomom", "{#6}"),
    ("texorpdfstring TextOrMath", "mm", "{#1}"),
    ("blockquote", "oom", "\\begin{quote}#3\\end{quote}"),
    ("epigraph", "mm", "\\par #1\\par #2\\par"),
    ("hypertarget", "mm", "\\label{#1}{#2}"),
    ("hyperlink", "mm", "\\hyperref[#1]{#2}"),
    ("lettrine", "omm", "#2#3"),
    ("IEEEPARstart", "mm", "#1#2"),
    ("IEEEauthorblockN IEEEauthorblockA", "m", "#1\\newline"),
    ("institution department city country", "om", "{#2} "),
    ("frametitle", "som", "\\subsubsection*{#3}"),
    ("framesubtitle", "som", "\\par\\emph{#3}\\par"),
    ("opening closing", "m", "\\par #1\\par"),
    ("subitem subsubitem ps", "", "\\par"),
    ("item", "o", "\\par #1 "),
    ("sep and", "", "; "),
    ("end", "m", ""),
)
MACROS = _LAYOUT | BETWEEN_ROWS | _ABBREVIATIONS

HEADINGS = ("part", "chapter", "section", "subsection", "subsubsection")
RUN_IN = ("paragraph", "subparagraph")
# The title block's commands, which the preamble may hold too, and the part that each one sets.
FRONT = _table(
    *((name, name) for name in ("title", "subtitle", "author", "date", "keywords", "abstract")),
    ("affil affiliation address institute email ead", "address"),
    ("cortext fntext tnotetext", "thanks"),
)
REFERENCES = _table(
    ("ref eqref pageref autoref nameref vref Vref subref", "sm"),
    ("cref Cref cpageref Cpageref labelcref namecref nameCref", "sm"),
    ("crefrange Crefrange", "smm"),
    ("cite Cite citep Citep citet Citet citealp citealt citeauthor Citeauthor citeyear", "soom"),
    ("citeyearpar citenum parencite Parencite textcite Textcite autocite Autocite", "soom"),
    ("smartcite supercite footcite fullcite footfullcite citetitle onlinecite", "soom"),
    ("cites Cites parencites Parencites textcites Textcites", "ppoom" + "oog" * 12),
    ("autocites Autocites smartcites supercites footcites", "ppoom" + "oog" * 12),
)
# TeX says what these print, in a formula too, since packages and their options decide it.
ASKED = REFERENCES | _table(
    ("today fmtversion fmtname pdftexrevision jobname", ""),
    ("num si unit ang numlist", "om"),
    ("SI qty numrange SIlist qtylist", "omm"),
    ("SIrange qtyrange", "ommm"),
    ("ac acs acl acf acp acsp aclp Ac gls Gls glspl Glspl acrshort acrlong acrfull", "som"),
    ("ce arabic alph Alph roman Roman epiheld", "m"),
    ("the char", "n"),
    ("footnotemark", "o"),
    ("includegraphics", "som"),
)
NUMBERED_LISTS = ("enumerate", "enumerate*", "compactenum", "inparaenum")
# Matches LaTeX that starts a new paragraph or block.
BLOCK = (
    r"\\begin\{(?:quote|center|itemize|enumerate|figure|table|longtable|equation|align|gather)\*?\}"
    r"|\\(?:par|(?:sub)*section)\b|\n"
)
