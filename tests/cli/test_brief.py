"""`epiessay brief`, and what it says of made-up counts."""

import csv
import io
import os
import re
import subprocess
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pypdfium2
import pytest

from report.cli import main
from report.editions.latex.run import prestart
from tests.counted import day, save, steady

AWKWARD = r"=A&E 50% #1 \input{x} São"
RISING = steady(900, 0.04, 42, seed=2)
# Each place's new cases, with the days between its rows.
PLACES = {
    AWKWARD: ([1, *[0] * 80, *np.diff(2 ** (np.arange(43) / 4), prepend=0)], 1),
    "Backlog": ([*steady(300, -0.03, 40, seed=1), 9000, 290], 1),
    "Late": (RISING * np.append(np.ones(37), [0.85, 0.7, 0.5, 0.3, 0.1]), 1),
    "Weekly": ([7e9, 8e9, 9e9, 21e9, 9e9, 8e9], 7),
    "Москва": ([3, 1], 1),
    "Quiet": ([0] * 30, 1),
    "Blocked": ([1], 1),
}
OLD_COLUMNS = "place file problem pages last_date onset_R onset_rms"
OLD_ENDINGS = "doubling_time R_date R_median R_low R_high next_week_median next_week_low"


@pytest.fixture(scope="module")
def briefs(tmp_path_factory, pdf_text):
    """Each place's row of summary.csv, with the `text` of its brief and that of its `last_page`."""
    folder = tmp_path_factory.mktemp("briefs")
    with (folder / "covid.csv").open("w", newline="", encoding="utf-8") as stream:
        table = csv.writer(stream)
        table.writerow(["place", "date", "new_cases"])
        for place, (cases, step) in PLACES.items():
            table.writerows([place, day(step * at), round(new)] for at, new in enumerate(cases))
    (folder / "blocked-brief.pdf").mkdir()
    main(["brief", str(folder / "covid.csv"), "--all", "-o", str(folder)])
    with (folder / "summary.csv").open(encoding="utf-8") as stream:
        rows = {row["place"].removeprefix("'"): row for row in csv.DictReader(stream)}
    for row in filter(lambda row: row["file"], rows.values()):
        pages = pypdfium2.PdfDocument(folder / row["file"])
        row["text"] = pdf_text(folder / row["file"])
        row["last_page"] = pages[len(pages) - 1].get_textpage().get_text_range()
    rows["Quiet"]["overview"] = pdf_text(folder / "overview.pdf")
    return rows


pytestmark = pytest.mark.xdist_group("briefs")


def test_the_answer_comes_first_and_a_name_stays_text(briefs):
    row = briefs[AWKWARD]
    assert row["text"].startswith(AWKWARD)
    assert 0 < row["text"].index("The epidemic is growing.") < 120
    assert (row["trend"], row["problem"]) == ("growing", "")


def test_the_first_weeks_are_those_after_the_lull(briefs):
    assert "The first case was followed by a long lull" in briefs[AWKWARD]["text"]
    assert float(briefs[AWKWARD]["cases_early_doubling_time"]) == pytest.approx(4, rel=0.02)


def test_a_backlog_is_not_growth(briefs):
    assert "shrinking" in briefs["Backlog"]["trend"]
    assert "The 9,000 cases of 10 February look like a backlog" in briefs["Backlog"]["text"]


def test_days_that_look_incomplete_may_yet_rise(briefs):
    row = briefs["Late"]
    assert "the last counts look incomplete" in row["text"]
    assert float(row["cases_R_median"]) == pytest.approx(1.28, abs=0.15)
    assert float(row["cases_next_week_median"]) > RISING[-12:-5].sum()


def test_weeks_are_dated_by_their_end_and_billions_have_room(briefs):
    text = briefs["Weekly"]["text"]
    assert "Counts from 26 December 2020 to 5 February 2021" in text
    assert "worst week had 21,000,000,000, and ended on 22 January 2021" in text
    assert "Cases (millions)" in text
    assert briefs["Weekly"]["problem"] == ""


def test_every_place_gets_a_brief_or_a_reason(briefs):
    assert "Cannot write" in briefs["Blocked"]["problem"]
    assert (briefs["Москва"]["cases"], briefs["Москва"]["text"][:6]) == ("4", "Moskva")
    for reason in "No cases were recorded", "No estimate can be given", "no forecast of cases":
        assert reason in briefs["Quiet"]["text"]


def test_one_is_singular_and_no_page_is_nearly_blank(briefs):
    assert "had 1 case, for 2 January" in briefs["Москва"]["text"]
    for row in filter(lambda row: row["file"], briefs.values()):
        assert not re.search(r"(^| )(1|one) (days|cases|times)", row["text"])
        assert row["pages"] == "1" or "Figure" in row["last_page"]


def test_the_summary_gives_the_doubling_time_that_goes_with_its_r(briefs):
    # Cases fall by 3% a day, and so halve in 23 days.
    assert float(briefs["Backlog"]["cases_doubling_time"]) == pytest.approx(-23, rel=0.3)


def test_the_overview_ranks_every_place_and_raises_its_alarms(briefs):
    text = briefs["Quiet"]["overview"]
    assert f"1 {AWKWARD}" in text
    assert re.search(r"Backlog [^A-Z]*shrinking[^A-Z]*backlog", text)
    assert re.search(r"Late [^A-Z]*last counts may rise", text)
    assert "Blocked no brief could be made" in text
    assert all(place in text for place in ("Weekly", "Moskva", "Quiet"))


def test_with_no_disease_a_brief_gives_growth_and_no_r(command, tmp_path, pdf_text):
    assert (
        command("brief", save("f.csv", cases=steady(900, np.log(2) / 14, 60)), "-o", "a.pdf")[0]
        == 0
    )
    text = pdf_text(tmp_path / "a.pdf")
    for expected in "The epidemic is growing", "+41% a week", "double in about 14 days", "no R":
        assert expected in text
    assert "COVID" not in text


def test_the_summary_keeps_its_columns(briefs):
    endings = [*OLD_ENDINGS.split(), "next_week_high", "relative_score"]
    each = [[name, *(f"{name}_{end}" for end in endings)] for name in ("cases", "deaths")]
    assert list(briefs["Quiet"])[:27] == [*OLD_COLUMNS.split(), *each[0], *each[1]]


def test_a_brief_can_be_a_page_and_a_word_file(command, pandoc, tmp_path):
    file = save("f.csv", cases=[20, 30, 45, 70, 100, 150], step=7)
    flags = "--disease measles --to html --to docx -o a.html"
    code, _, said = command("brief", file, *flags.split())
    assert (code, "warning" in said) == (0, False)
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    words = zipfile.ZipFile(tmp_path / "a.docx").read("word/document.xml").decode()
    for expected in "The epidemic is", "measles", "Vink":
        assert expected in page
        assert expected in words


def test_an_analyst_rewords_the_starter_and_builds_it_on_a_new_file(command, tmp_path, pdf_text):
    assert command("new", "mine", "--from", "brief")[0] == 0
    settings = tmp_path / "mine/essay.toml"
    text = settings.read_text().replace("ecdc", "mine").replace('place = "Italy"', "")
    settings.write_text(text.replace("COVID-19", "mpox", 1))
    chapter = tmp_path / "mine/templates/chapters/transmission.tex.j2"
    chapter.write_text(chapter.read_text().replace("Is it growing?", "Where we stand"))
    save("mine/data/mine.csv", cases=[0] * 20 + [1, 2])
    code, _, said = command("build", "mine")
    assert (code, "warning" in said) == (0, False)
    text = pdf_text(tmp_path / "mine/essay.pdf")
    for expected in "on mpox", "Where we stand", "brought 3 cases":
        assert expected in text


def test_a_place_that_now_fails_has_no_old_brief_and_no_file_of_the_users_is_lost(
    command, tmp_path
):
    def run(elm):
        rows = [f"Ash,{day(0)},5", f"Elm,{day(0)},5", f"Elm,{day(elm)},6"]
        (tmp_path / "f.csv").write_text("\n".join(["place,date,total_cases", *rows]))
        assert command("brief", "f.csv", "--all", "-o", "out")[0] == 0
        return sorted(path.name for path in (tmp_path / "out").iterdir())

    (tmp_path / "out").mkdir()
    (tmp_path / "out/summary.csv").write_text("mine")
    assert "elm-brief.pdf" in run(elm=1)
    # Two different totals for one day.
    assert run(elm=0) == ["ash-brief.pdf", "overview.pdf", "summary-kept-1.csv", "summary.csv"]
    assert (tmp_path / "out/summary-kept-1.csv").read_text() == "mine"


def test_the_brief_of_a_place_that_has_left_the_file_is_moved_away(command, tmp_path):
    (tmp_path / "briefs").mkdir()
    (tmp_path / "briefs/oak-brief.pdf").write_text("from another file")
    for places in ("Ash", "Elm"), ("Ash",):
        rows = [f"{place},{day(at)},{5 + at}" for place in places for at in (0, 1)]
        (tmp_path / "f.csv").write_text("\n".join(["place,date,total_cases", *rows]))
        assert command("brief", "f.csv", "--all")[0] == 0
    left = {str(path.relative_to(tmp_path / "briefs")) for path in tmp_path.rglob("*-brief.pdf")}
    assert left == {"ash-brief.pdf", "oak-brief.pdf", "earlier/elm-brief.pdf"}


def test_the_next_brief_starts_tex_early_and_nothing_of_a_place_is_kept(
    command, tmp_path, monkeypatch
):
    monkeypatch.setattr("report.base.files.user_cache", lambda: tmp_path / "cache")
    taken, take = [], prestart.take
    monkeypatch.setattr(prestart, "take", lambda *ask: taken.append(take(*ask)) or taken[-1])
    name = save("Ashby.csv", cases=[3, 1])
    for output in "cold.pdf", "warm.pdf":
        assert command("brief", name, "-o", output)[0] == 0
    assert (len(taken[0]), len(taken[-1])) == (0, 1)
    assert (tmp_path / "cold.pdf").read_bytes() == (tmp_path / "warm.pdf").read_bytes()
    assert not any(b"Ashby" in path.read_bytes() for path in (tmp_path / "cache/brief").iterdir())


def test_a_brief_can_be_written_to_a_device(command, tmp_path):
    assert command("brief", save("f.csv", cases=[3, 1]), "-o", os.devnull)[0] == 0
    assert [path.name for path in tmp_path.iterdir()] == ["f.csv"]


def test_a_copy_of_the_released_starter_builds_and_does_what_it_says(command, checkout, pdf_text):
    git = ["git", "-C", checkout, "archive", "--prefix=old/", "55ecb00:report/starters/brief"]
    packed = subprocess.run(git, capture_output=True)
    if packed.returncode:
        pytest.skip("This copy of the source has no history.")
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(filter="data")
    settings = Path("old/essay.toml")
    text = re.sub(r"(?m)^(place|disease) .*", "", settings.read_text())
    settings.write_text(text.replace("data/ecdc", "late"))
    save("old/late.csv", cases=PLACES["Late"][0])
    assert command("build", "old")[0] == 0
    text = pdf_text(Path("old/essay.pdf"))
    for expected in "The epidemic was growing", "assumes the delays of COVID-19", "are left out":
        assert expected in text


def test_a_failed_brief_leaves_the_old_one(command, tmp_path):
    (tmp_path / "a.pdf").write_bytes(b"old")
    code, _, said = command("brief", save("f.csv", recovered=RISING), "-o", "a.pdf")
    assert (code, "only recoveries" in said) == (1, True)
    assert (tmp_path / "a.pdf").read_bytes() == b"old"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--all --place Ash", "are for one place"),
        ("--all -o all.pdf", "Name a folder"),
        ("-o f.csv", "in the way"),
    ],
)
def test_a_mistake_is_explained(command, flags, message):
    code, out, said = command("brief", save("f.csv", cases=RISING), *flags.split())
    assert (code, out) == (1, "")
    assert message in said
