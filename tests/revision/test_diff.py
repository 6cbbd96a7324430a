import os
import shutil
import subprocess

import pytest

from report.base import archives
from report.build import comparing, pipeline
from report.errors import UserError

PAPER = r"""\BLOCK{study s}
import matplotlib.pyplot as plt
latent = inputs.settings(dict, "model")["latent"]
R, steady = 3.2 * latent, int(inputs.file("data/n.txt").read_text())
curve = plt.figure(figsize=(2, 1))
plt.plot([0, latent])
\BLOCK{endstudy}
R was \VAR{s.R | fixed(1)} among \VAR{s.steady} pupils, in \VAR{s.latent | words} waves.
\BLOCK{claim s.R < 5}
The change was \VAR{(1500 - 1000 * s.latent) | thousands} (\ref{tab:t}, \ref{fig:s_curve}).
\BLOCK{call table('t', rows=[{'R': {'median': s.R, 'low': s.R - 1, 'high': s.R + 1}, 'n': 7}])}
Estimates.
\VAR{column('R', 'fixed', 1)} R
\VAR{column('n')} Houses
\BLOCK{endcall}
\VAR{figure('s_curve', 'A curve.')}
\verb|50% {|"""


def git(essay, *words):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    command = ["git", *identity, "-c", "commit.gpgsign=false", *words]
    return subprocess.check_output(command, cwd=essay.root, text=True)


def revise(essay, latent, body=PAPER):
    essay.write(body, settings=f"[model]\nlatent = {latent}\n")


def diff(essay, earlier=None, pdf=False):
    return comparing.compare(essay.root, earlier, pdf=pdf)


@pytest.fixture
def paper(blank):
    revise(blank, 1)
    blank.save("data/n.txt", "41")
    git(blank, "init", "-q")
    git(blank, "add", ".")
    git(blank, "commit", "-qm", "Submit")
    return blank


def test_the_manuals_revision(paper, checkout, full_tex, pdf_text):
    paper.build()
    revise(paper, 2)
    paper.build("--draft")
    assert "5 printed values have changed. For a list, run `epiessay diff`." in paper.said
    status = git(paper, "status", "--porcelain")
    done = paper.run("diff", "HEAD", "--pdf")
    assert "Ran 1" not in done.stderr
    assert done.stdout in (checkout / "docs/revising.md").read_text()
    assert git(paper, "status", "--porcelain").replace("?? essay-diff.pdf\n", "") == status
    text = pdf_text((paper.root / "essay-diff.pdf").read_bytes()).replace(" ", "")
    for marked in "3.26.4among41", "onetwowaves", "500−500", "2.25.4", "50%{":
        assert marked in text


def test_the_build_before_is_the_last_that_differed(paper, capsys):
    with pytest.raises(UserError, match="no earlier build"):
        diff(paper)
    pipeline.build(paper.root)
    assert diff(paper) == {}
    paper.save("data/n.txt", "43")
    unbuilt = diff(paper)
    assert unbuilt["Causes"] == ["s: data/n.txt changed"]
    assert [line.split("  ")[0] for line in unbuilt["Values"]] == [
        "templates/essay.tex.j2:12: 41 -> 43"
    ]
    pipeline.build(paper.root)
    pipeline.build(paper.root, force=True)
    assert diff(paper) == unbuilt
    assert capsys.readouterr().err.count("1 printed value has changed") == 1


def test_rewriting_the_prose_moves_no_value(paper):
    reworded = PAPER.replace("R was ", "In 2020 the 3 schools had R = ").replace(" among", " with")
    revise(paper, 1, f"An opening.\n\n{reworded}")
    assert diff(paper, "HEAD") == {}


@pytest.mark.parametrize("keep_the_cache", [True, False])
def test_an_export_serves_as_the_earlier_version(paper, keep_the_cache):
    pipeline.build(paper.root, to=["zip"])
    if not keep_the_cache:
        shutil.rmtree(paper.root / "build")
    revise(paper, 2)
    from_git = diff(paper, "HEAD")
    from_export = diff(paper, str(paper.root / "essay-source.zip"))
    assert ("Causes" in from_export) == keep_the_cache
    assert from_export | {"Causes": from_git["Causes"]} == from_git


def test_rows_that_come_and_go_are_listed(blank):
    def wards(counts):
        rows = [{"ward": ward, "cases": cases} for ward, cases in counts.items()]
        blank.write(rf"See Table~\ref{{tab:t}}. \VAR{{table('t', 'Wards.', rows={rows})}}")

    wards({"North": 11, "East": 12, "South": 13})
    pipeline.build(blank.root)
    wards({"North": 11, "South": 14, "West": 15})
    said = [line.partition(": ")[2].split("  ")[0] for line in diff(blank)["Values"]]
    assert said in (
        ["no longer printed: East & 12", "13 -> 14", "new: West", "new: 15"],
        ["East -> South", "12 -> 14", "South -> West", "13 -> 15"],
    )


def test_data_that_git_ignores_are_borrowed_and_named(paper, capsys):
    git(paper, "rm", "-q", "--cached", "data/n.txt")
    paper.save(".gitignore", "data/\n")
    git(paper, "commit", "-qm", "Keep the data private")
    assert diff(paper, "HEAD") == {}
    assert "Git does not hold data/n.txt" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("earlier", "message"), [("nonesuch", "cannot find it"), ("essay.toml", "not an export")]
)
def test_what_is_neither_a_revision_nor_an_export_is_refused(paper, monkeypatch, earlier, message):
    monkeypatch.chdir(paper.root)
    with pytest.raises(UserError, match=message):
        diff(paper, earlier)


def test_a_damaged_export_is_refused(paper):
    archive = archives.packed({"essay.tex": b"Some words. " * 50})
    (paper.root / "old.zip").write_bytes(archive[:45] + bytes(8) + archive[53:])
    with pytest.raises(UserError, match="cannot be opened"):
        diff(paper, str(paper.root / "old.zip"))


def test_tables_figures_and_rows_may_come_and_go_in_the_marked_pdf(paper, full_tex, pdf_text):
    def wards(counts):
        rows = [{"ward": ward, "cases": cases} for ward, cases in counts.items()]
        return rf"See Table~\ref{{tab:w}}. \VAR{{table('w', 'Wards.', rows={rows})}}"

    revise(paper, 1, PAPER + wards({"North": 11, "East": 12}))
    git(paper, "commit", "-qam", "Add the wards")
    paper.save("templates/more.tex", "\\section{Afterwards} Half, or $1/2$, recovered.\n")
    revise(paper, 1, wards({"North": 1100, "South": 14, "West": 15}) + r"\input{more}")
    found = diff(paper, "HEAD", pdf=True)
    assert found["Figures"] == ["s_curve: no longer placed"]
    text = pdf_text((paper.root / "essay-diff.pdf").read_bytes())
    for words in "among 41 pupils", "East", "West", "1100", "Afterwards":
        assert words in text
    assert "??" not in text


def test_a_columns_heading_is_marked_and_a_column_may_go(blank, full_tex, pdf_text):
    table = r"\ref{tab:t} \BLOCK{call table('t', rows=[{'a': 1, 'b': 2}])}Wards.%s\BLOCK{endcall}"
    blank.write(table % r"\VAR{column('a')} New cases \VAR{column('b')} Beds")
    pipeline.build(blank.root)
    blank.write(table % r"\VAR{column('a')} New deaths")
    diff(blank, pdf=True)
    text = pdf_text((blank.root / "essay-diff.pdf").read_bytes())
    assert "Newcasesdeaths" in text.replace(" ", "")


def test_a_value_that_gains_a_decimal_loses_none_beside_it(blank):
    table = r"\ref{tab:t} \VAR{table('t', 'Wards.', rows=[{'a': 1.5}, {'a': %s}])}"
    blank.write(table % "12.5")
    pipeline.build(blank.root)
    blank.write(table % "2.25")
    assert [line.split(": ")[1][:12] for line in diff(blank)["Values"]] == ["12.5 -> 2.25"]


def test_a_new_row_moves_no_value_in_the_rows_below_it(blank):
    def days(*lengths):
        rows = [{"days": each, "cases": 10 * each} for each in lengths]
        blank.write(rf"See Table~\ref{{tab:t}}. \VAR{{table('t', 'Days.', rows={rows})}}")

    days(2, 4, 6, 8)
    pipeline.build(blank.root)
    days(1, 2, 4, 8)
    said = [line.partition(": ")[2].split("  ")[0] for line in diff(blank)["Values"]]
    assert said == ["new: 1", "new: 10", "no longer printed: 6 60"]


def test_a_bound_keeps_its_sign(blank):
    blank.write(r"The chance was \VAR{0.001 | probability}.")
    pipeline.build(blank.root)
    blank.write(r"The chance was \VAR{0.999 | probability}.")
    assert "<0.01 -> >0.99" in diff(blank)["Values"][0]


def test_a_renamed_document_is_compared_with_its_old_self(paper):
    git(paper, "mv", "templates/essay.tex.j2", "templates/paper.tex.j2")
    settings = (paper.root / "essay.toml").read_text()
    paper.save("essay.toml", settings.replace("[essay]", '[essay]\ndocuments = ["paper"]'))
    assert list(diff(paper, "HEAD")) == ["Causes"]


def test_data_outside_the_repository_are_borrowed_and_named(paper, tmp_path_factory, capsys):
    (counts := tmp_path_factory.mktemp("private") / "n.txt").write_text("41")
    name = os.path.relpath(counts, paper.root)
    revise(paper, 1, PAPER.replace("data/n.txt", name))
    git(paper, "commit", "-qam", "Keep the data elsewhere")
    assert diff(paper, "HEAD") == {}
    assert f"Git does not hold {name}" in capsys.readouterr().err


def test_a_picture_of_the_authors_own_is_a_figure(paper):
    revise(paper, 1, r"\includegraphics[width=1cm]{map}")
    paper.save("templates/map.png", "old")
    git(paper, "add", ".")
    git(paper, "commit", "-qm", "Add a map")
    paper.save("templates/map.png", "new")
    assert diff(paper, "HEAD") == {"Figures": ["map: changed"]}
