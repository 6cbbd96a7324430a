import pytest

from report.errors import UserError
from report.sources import Hints, read


@pytest.fixture
def outcome(save):
    """The last total, or the code of the error."""

    def outcome(table, place=None, name="counts.csv", **hints):
        try:
            return read([save(table, name)], Hints(**hints)).series(place).cases[-1]
        except UserError as error:
            return error.code or "error"

    return outcome
