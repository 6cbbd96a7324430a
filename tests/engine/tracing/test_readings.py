"""A study that reads counts, and the stored reading beside them."""

from report.cli import main

CODE = "int(inputs.series('a.csv').cases[-1] + inputs.series('b.csv').cases[-1])"
TABLE = "date,new cases,total cases\n2021-03-14,1,10\n2021-03-15,2,20\n"


def test_a_reading_that_appears_changes_or_vanishes_runs_the_study_again(lab):
    lab.save("a.csv", TABLE)
    lab.save("b.csv", TABLE)
    lab.study("mine", CODE)
    assert lab.text(r"\VAR{mine.x}") == "40"
    main(["data", str(lab.root / "a.csv"), "--counts", "daily", "--save"])
    assert lab.text() == "23"
    reading = lab.root / "a.csv.reading.toml"
    reading.write_text(reading.read_text().replace('"new cases"', '"total cases"'))
    assert lab.text() == "50"
    reading.unlink()
    assert lab.text() == "40"


def test_proposed_readings_get_one_line_even_when_the_study_is_cached(lab):
    lab.save("a.csv", TABLE)
    lab.save("b.csv", TABLE)
    lab.study("mine", CODE)
    for template in (r"\VAR{mine.x}", r"Now \VAR{mine.x}"):
        lab.text(template)
        said = [line for line in lab.said.splitlines() if "proposed." in line]
        assert len(said) == 1
        assert said[0].startswith("note: a.csv, b.csv: No reading is stored")
    assert lab.ran == set()


def test_a_study_may_read_a_dataframe(lab):
    frame = "__import__('pandas').DataFrame({'date': ['2025-01-01'], 'new_cases': [4]})"
    lab.study("mine", f"int(inputs.series({frame}).cases[-1])")
    assert lab.text(r"\VAR{mine.x}") == "4"
