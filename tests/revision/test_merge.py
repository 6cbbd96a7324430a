"""Edits to an export, merged into one chapter. No TeX runs: the export is the rendered text."""

import codecs
import random
import re
from dataclasses import replace

import pytest

from report import cli, editions
from report.base import archives
from report.document.material import Material
from report.document.rendering import Rendering
from report.editions.latex.export import cuts
from report.editions.latex.writer import LatexWriter
from report.revision import sent

VALUES = {"n": 41, "m": 3, "r": {"median": 3.21, "low": 2.5, "high": 4.0}, "up": True}


class Project:
    def __init__(self, author, capsys):
        self.author, self.capsys, self.root = author, capsys, author.root
        self.chapter = self.root / "templates/chapters/x.tex.j2"
        (self.root / "essay.toml").write_text("format = 1\n")

    def rendered(self, job):
        text = Rendering(job.templates, job.master, job.material, LatexWriter()).text
        return cuts.without(text, [*cuts.in_comments(text), *cuts.in_dead_text(text, text)])

    def job(self, chapter, **values):
        templates, material = self.author.templates(chapter), Material(VALUES | values)
        return editions.Job(templates, "essay.tex.j2", material, self.root / "build")

    def export(self, chapter, others=None, **values):
        job = self.job(chapter, **values)
        archive = archives.packed({"essay.tex": self.rendered(job).encode(), **(others or {})})
        self.files = archives.unpacked(sent.recorded(archive, [job]))
        return self.files["essay.tex"].decode()

    def merge(self, content, *options, name="theirs.tex"):
        (self.root / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        cli.main(["merge", str(self.root / name), str(self.root), *options])
        self.shown, self.said = self.capsys.readouterr()
        return self.chapter.read_text()


@pytest.fixture
def project(author, capsys):
    return Project(author, capsys)


# The template, the co-author's words in place of what it prints, and the template afterwards.
APPLIED = {
    "beside values": (
        r"We saw \VAR{n} pupils, and R was \VAR{r | interval}.",
        r"We counted 41 ill pupils; R was only 3.2~(2.5\mbox{--}4.0) then.",
        r"We counted \VAR{n} ill pupils; R was only \VAR{r | interval} then.",
    ),
    "across notes": (
        "It rose.\n% private\n\\BLOCK{claim up}\nThen it fell.",
        "It rose, then it fell.",
        "It rose,\n% private\n\\BLOCK{claim up}\nthen it fell.",
    ),
    "a whole line": (
        "One is here.\nTwo was there. % private\n\\BLOCK{claim up}\nThree stays.",
        "One is here.\nThree stays.",
        "One is here.\n% private\n\\BLOCK{claim up}\nThree stays.",
    ),
    "paragraphs joined": ("One.\n\n% private\nTwo.", "One. Two.", "One.\n% private\nTwo."),
    "a paragraph split": ("One. Two.", "One.\n\nTwo.", "One.\n\nTwo."),
    "a new paragraph": ("One.\n\nTwo.", "One.\n\nNew.\n\nTwo.", "One.\n\nNew.\n\nTwo."),
    "lines wrapped anew": ("One two\nthree.", "One\ntwo   three.", "One two\nthree."),
    "a sentence turned round": (
        r"There were \VAR{n} cases and only \VAR{m} deaths.",
        "There were 3 deaths and only 41 cases.",
        r"There were \VAR{m} deaths and only \VAR{n} cases.",
    ),
    "the branch that printed": (
        r"It \BLOCK{if up}rose\BLOCK{else}fell\BLOCK{endif} in May.",
        "It climbed sharply in May.",
        r"It \BLOCK{if up}climbed sharply\BLOCK{else}fell\BLOCK{endif} in May.",
    ),
    "after a branch": (
        r"It \BLOCK{if up}rose\BLOCK{else}fell\BLOCK{endif} in May.",
        "It rose again in May.",
        r"It \BLOCK{if up}rose\BLOCK{else}fell\BLOCK{endif} again in May.",
    ),
    "markup": (
        "In all houses.",
        r"In \emph{all} houses \cite{a}.",
        r"In \emph{all} houses \cite{a}.",
    ),
    "a comment of theirs": ("One. Two.", "One. % why?\nTwo.", "One. % why?\nTwo."),
}


@pytest.mark.parametrize(("template", "theirs", "merged"), APPLIED.values(), ids=APPLIED)
def test_an_edit_goes_into_the_template(project, template, theirs, merged):
    exported = project.export(f"Start.\n\n{template}\n\nEnd.\n")
    edited = re.sub(r"(?s)(?<=Start.\n\n).*(?=\n\nEnd)", lambda _: theirs, exported)
    assert project.merge(edited) == f"Start.\n\n{merged}\n\nEnd.\n"
    assert "Not applied" not in project.said


REFUSED = {
    "a number": (r"We saw \VAR{n} pupils.", "41", "43", "computed value"),
    "a number and its noun": (
        r"We saw \VAR{n} pupils.",
        "41 pupils",
        "4 schools",
        "computed value",
    ),
    "a number's sign": (r"It changed by \VAR{n}.", "41", "-41", "computed value"),
    "within an interval": (r"R was \VAR{r | interval}.", "(2", "(CI 2", "computed value"),
    "a loop": (
        r"\BLOCK{for k in [1]}Ward \VAR{k} was full. \BLOCK{endfor}",
        "full",
        "shut",
        "loop",
    ),
    "a tag of theirs": ("All was well.", "well", r"\VAR{settings}", "holds a tag"),
    "a bare per cent sign": (r"About \VAR{n} died.", "41 died", "41% died", "break a template"),
    "half of a pair of braces": (
        r"We saw many of them, in all about \VAR{n}.",
        "We saw many of them, in all about 41.",
        r"\emph{We saw many of them, in all about 43}.",
        "computed value",
    ),
    "a value taken past its definition": (
        r"\BLOCK{set k = n}Many, \VAR{k}, fell ill. \BLOCK{set k = m}Few died in the end.",
        "Many, 41, fell ill. Few died in the end.",
        "Many fell ill. Few died in the end of 41.",
        "may mean something else",
    ),
}


@pytest.mark.parametrize(("template", "old", "new", "why"), REFUSED.values(), ids=REFUSED)
def test_an_edit_that_cannot_be_applied_is_listed_with_its_line(project, template, old, new, why):
    stamp, text = project.export(f"Start here.\n\n{template}\n").split("\n", 1)
    edited = f"{stamp}\n" + text.replace(old, new).replace("Start", "Begin")
    assert project.merge(edited) == f"Begin here.\n\n{template}\n"
    assert re.search(f"Not applied:\ntemplates/chapters/x.tex.j2:3: .*{why}", project.said)


def test_a_caption_and_a_heading_are_merged_and_a_cell_is_not(project):
    table = "\\BLOCK{call table('t', rows=[{'a': 'North'}])}\n%s\n"
    table += "\\VAR{column('a')} %s\n\\BLOCK{endcall}"
    edited = project.export(table % ("Cases by ward.", "Ward"))
    for old, new in (
        ("Cases", "New cases"),
        ("ward.", "ward. All."),
        ("Ward", "Unit"),
        ("North", "N"),
    ):
        edited = edited.replace(old, new)
    assert project.merge(edited) == table % ("New cases by ward. All.", "Unit")
    assert "[-North-]{+N+}" in project.said


def test_an_edit_never_goes_to_an_old_draft_that_was_not_sent(project):
    old = "\\iffalse It was quick. \\fi"
    edited = project.export(f"{old} It was quick. {old}").replace("quick", "fast")
    assert project.merge(edited) == f"{old} It was fast. {old}"


def test_the_authors_later_edits_and_later_numbers_are_kept(project):
    edited = project.export("It was quick and wide, with \\VAR{n} ill. None died at home.\n")
    edited = edited.replace("quick", "fast").replace("wide", "broad").replace("None", "Nobody")
    later = "New first line.\nIt was quick and\nvast, with \\VAR{n | words} ill. None died there.\n"
    project.export(later, n=7)
    assert project.merge(edited) == later.replace("quick", "fast").replace("None", "Nobody")
    assert "x.tex.j2:2: You have changed this text too.\n" in project.said
    assert "[-wide-]{+broad+}" in project.said


def test_an_edit_that_both_made_is_no_conflict(project):
    edited = project.export("It was quick, we think.").replace("quick", "very fast")
    project.chapter.write_text("It was very fast, we think.")
    assert project.merge(edited) == "It was very fast, we think."
    assert "Not applied" not in project.said


def test_a_dry_run_shows_the_edits_and_a_merge_keeps_the_old_text(project):
    edited = project.export("% private\nIt was quick.").replace("quick", "fast")
    assert "private" not in edited
    assert project.merge(edited, "--dry-run") == "% private\nIt was quick."
    assert re.fullmatch(
        r"templates/chapters/x.tex.j2:2: .*was \[-quick-\]\{\+fast\+\}\..*\n", project.shown
    )
    project.merge(edited)
    kept = project.root / ".epiessay/merge-1/templates/chapters/x.tex.j2"
    assert kept.read_text() == "% private\nIt was quick."


def test_a_second_merge_does_nothing_and_a_later_copy_adds_only_what_is_new(project):
    edited = project.export("It was very quick. All is well.").replace("very", "very very")
    assert project.merge(edited) == project.merge(edited) == "It was very very quick. All is well."
    project.chapter.write_text("It was very quick. All is well.")
    assert project.merge(edited.replace("well", "fine")) == "It was very quick. All is fine."
    assert "Not applied" not in project.said


def test_a_return_to_an_older_wording_is_an_edit(project):
    project.export("It was quick.")
    assert project.merge(project.export("It was fast.").replace("fast", "quick")) == "It was quick."


def test_a_copy_without_its_first_line_is_compared_with_the_nearest_export(project):
    first = project.export("It was quick in all the houses.").split("\n", 1)[1]
    project.export("It was slow in all the flats.")
    assert project.merge(first.replace("all", "half")) == "It was slow in half the flats."
    assert "does not say which version" in project.said


def test_a_zip_brings_edits_to_plain_files_and_lists_what_else_is_new(project):
    entry = "@misc{a,\n  title = {One}\n}\n"
    project.author.save("refs.bib", f"@misc{{z, title = {{Private}}}}\n{entry}")
    project.author.save("one part.tex", "Plain words here. % private\n")
    others = {"refs.bib": entry.encode(), "one_part.tex": b"Plain words here. %\n"}
    project.export(r"\input{one part}", others)
    files = project.files | {"one_part.tex": b"Plain talk here. %\n", "map.png": b"new"}
    files["refs.bib"] = files["refs.bib"].replace(b"misc", b"book") + b"\n@misc{b, title = {Two}}\n"
    files["main.tex"] = files.pop("essay.tex")
    project.merge(
        archives.packed({f"paper/{name}": files[name] for name in files}), name="back.zip"
    )
    assert (project.root / "templates/one part.tex").read_text() == "Plain talk here. % private\n"
    entries = re.findall(r"@(\w+\{\w)", (project.root / "templates/refs.bib").read_text())
    assert entries == ["misc{z", "book{a", "misc{b"]
    assert re.findall(r"back.zip: (\S+):", project.said) == ["map.png"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_template_keeps_its_encoding_and_its_line_ends(project, encoding):
    edited = project.export("São Tomé\r\nwas hit.\r\n".encode(encoding)).replace("hit", "spared")
    (project.root / "back.tex").write_bytes(codecs.BOM_UTF8 + edited.replace("\n", "\r\n").encode())
    cli.main(["merge", str(project.root / "back.tex"), str(project.root)])
    assert project.chapter.read_bytes() == "São Tomé\r\nwas spared.\r\n".encode(encoding)


@pytest.mark.parametrize("old", ["It hit Łódź.", "It hit Lodz."])
def test_a_plain_file_stays_in_the_encoding_that_the_document_declares(project, old):
    project.author.save("part.tex", old.encode("latin2"))
    project.export(r"\usepackage[latin2]{inputenc}\input{part}", {"part.tex": old.encode("latin2")})
    new = old.replace("hit", "hit Płock and").encode("latin2")
    project.merge(archives.packed(project.files | {"part.tex": new}), name="back.zip")
    assert (project.root / "templates/part.tex").read_bytes() == new


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.tex", b"Some other paper altogether.", "no record of sending this"),
        ("a.tex", b"% epiessay-0123456789abcdef", "no record of sending this"),
        ("a.zip", b"PK, cut short", "cannot be opened"),
        ("a.pdf", b"%PDF", "not a .tex file"),
    ],
)
def test_a_file_that_is_not_ours_changes_nothing(project, name, content, message):
    project.export("Our words.")
    with pytest.raises(SystemExit):
        project.merge(content, name=name)
    assert message in project.capsys.readouterr().err
    assert project.chapter.read_text() == "Our words."


KNOTTED = r"""Alpha beta \VAR{n} gamma. % private one
\BLOCK{claim up}
Delta \BLOCK{if up}epsilon zeta\BLOCK{else}unprinted\BLOCK{endif} eta,
% private two
theta \emph{iota} (\VAR{r | interval}).\BLOCK{claim n > 1}

\BLOCK{if up}
Kappa lambda.
\BLOCK{endif}
\BLOCK{for k in [1, 2]}
Mu \VAR{k} nu.
\BLOCK{endfor}
Xi
omicron
\BLOCK{set k = m}
pi \VAR{k}\%.

% private three
Rho sigma tau.
"""


def printed(latex):
    """The words of some LaTeX, with the kind of space between them."""
    latex = re.sub(r"(?<!\\)%.*(\n(?! *\n))?", "", latex)
    return [" ".join(paragraph.split()) for paragraph in re.split(r"\n\s*\n", latex.strip())]


@pytest.mark.parametrize("seed", range(100))
def test_a_random_edit_is_applied_exactly_or_else_listed(project, seed):
    chance, exported = random.Random(seed), project.export(KNOTTED)
    body = range(exported.index("Alpha"), exported.index("tau.") + 5)
    bounds = [
        at for word in re.finditer(r"\\?\w+|\\?\S", exported) for at in word.span() if at in body
    ]
    first = chance.randrange(len(bounds))
    start, end = (
        bounds[first],
        bounds[min(first + chance.choice([0, 1, 2, 3, 6, 12]), len(bounds) - 1)],
    )
    new = chance.choice(["", " ", "\n\n", " new ", ", or", " two words", ".\n\nNew. "])
    edited = exported[:start] + new + exported[end:]
    merged = project.merge(edited)
    listed = "Not applied" in project.said
    assert (printed(project.rendered(project.job(merged))) == printed(edited)) != listed
    kept = r"\\(?:VAR|BLOCK)\{[^}]*\}|% private \w+|unprinted"
    assert sorted(re.findall(kept, merged)) == sorted(re.findall(kept, KNOTTED))


def test_the_manuals_example(project, checkout):
    section = (checkout / "docs/revising.md").read_text().partition("## A co-author's edits")[2]
    template, theirs, merged = re.findall(r"(?s)```latex\n(.*?)```", section)[:3]
    exported = project.export(template, fit={"R": 3.21, "pupils": 41})
    start, end = exported.index("The outbreak"), exported.index("\\end{document}")
    assert project.merge(exported[:start] + theirs + exported[end:]) == merged
    for line in (project.shown + project.said).splitlines()[:-1]:
        assert re.sub(r"^\S+:\d+", "", line) in section


def test_a_sentence_that_was_merged_and_then_extended_is_not_added_twice(project):
    sent = project.export("It was quick. It closed in March. It opened again in May.")
    first = sent.replace("quick", "fast").replace("March.", "March. All went home.")
    merged = project.merge(first)
    assert project.merge(first.replace("home.", "home. Some flew.")) == merged
    assert "Some flew" in project.said


def test_edits_follow_a_paragraph_that_moved_in_a_template_that_was_renamed(project):
    one, two = "It was quick, and spread to all of the houses.", "We shut the school " * 5 + "then."
    edited = project.export(f"{one}\n\n{two}\n\nEnd.").replace("quick", "fast")
    project.chapter = project.chapter.rename(project.chapter.with_name("y.tex.j2"))
    project.chapter.write_text(moved := f"{two}\n\n{one}\n\nEnd.")
    assert project.merge(edited) == moved.replace("quick", "fast")
    assert project.shown.startswith("templates/chapters/y.tex.j2:3:")


def test_one_edit_to_a_template_that_two_documents_include_is_made_once(project):
    job = project.job("Measles in a school.")
    project.author.save("more.tex.j2", r"\BLOCK{include 'chapters/x.tex.j2'}")
    jobs = [job, replace(job, master="more.tex.j2")]
    archive = archives.packed({f"{j.name}.tex": project.rendered(j).encode() for j in jobs})
    files = archives.unpacked(sent.recorded(archive, jobs))
    edited = {name: files[name].replace(b"a school", b"a small school") for name in files}
    assert project.merge(archives.packed(edited), name="b.zip") == "Measles in a small school."
