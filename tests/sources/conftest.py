import pytest

from report.errors import UserError
from report.hints import OpenQuestions
from report.sources import Dataset, Hints, read
from report.sources.dataset import Source
from report.sources.reading import to_toml

# Most tables in these tests are too short to show their kind, so the user must say.
ANSWERS = {"counts": "cumulative", "weeks": "iso"}


@pytest.fixture
def save(tmp_path):
    """Write a file. In text, ' / ' stands for a line end, so that small tables fit on a line."""

    def save(content, name="counts.csv"):
        if isinstance(content, str):
            content = (content.replace(" / ", "\n") + "\n").encode()
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


@pytest.fixture
def answered():
    """Read files, and if asked, say that the counts are totals and the weeks are ISO's."""

    def answered(paths, **hints):
        try:
            return read(paths, Hints(**hints))
        except OpenQuestions as stop:
            asked = [each.hint for each in stop.questions]
            if not ANSWERS.keys() >= set(asked):
                raise
            return answered(paths, **hints, **{hint: ANSWERS[hint] for hint in asked})

    return answered


@pytest.fixture
def dataset(save, answered):
    return lambda content, name="counts.csv", **hints: answered([save(content, name)], **hints)


@pytest.fixture
def totals(dataset, tmp_path):
    """The totals of a place, which the saved reading must give again with no hints."""

    def totals(content, place=None, name="counts.csv", **hints):
        proposed = dataset(content, name, **hints)
        series = proposed.series(place)
        ((path, reading),) = proposed.readings().items()
        source = Source(path, path.read_bytes(), to_toml(reading).encode(), f"{path}.reading.toml")
        again = Dataset([source], Hints(as_of=hints.get("as_of"))).series(place)
        found = [{q: total.tolist() for q, total in x.totals.items()} for x in (series, again)]
        assert (again.start, found[1]) == (series.start, found[0])
        return found[0]

    return totals


@pytest.fixture
def refusal(dataset):
    def refusal(content, place=None, **options):
        with pytest.raises(UserError) as caught:
            dataset(content, **options).series(place)
        return str(caught.value)

    return refusal


@pytest.fixture
def asked(save):
    """The hints that the reader asks for."""

    def asked(content, name="counts.csv", **hints):
        try:
            read([save(content, name)], Hints(**hints))
        except OpenQuestions as stop:
            return [each.hint for each in stop.questions]
        return []

    return asked


@pytest.fixture
def question(save):
    """The message that asks."""

    def question(content, name="counts.csv", **hints):
        with pytest.raises(OpenQuestions) as caught:
            read([save(content, name)], Hints(**hints))
        return str(caught.value)

    return question
