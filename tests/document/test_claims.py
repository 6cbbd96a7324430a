"""A claim is a real truth value."""

import pytest

from report.errors import UserError

VALUES = {"rate": 0.3, "verdict": "no", "fit": {"r": 2}, "held": [True, False], "none_": None}


@pytest.mark.parametrize(
    ("claim", "remedy"),
    [
        ("[1, 2] | select('gt', 5)", "length > 0"),
        ("[1, 7] | select('gt', 5)", "length > 0"),
        ("[fit] | map(attribute='r')", "length > 0"),
        ("'Abc'.isupper", "Add ()"),
        ("'Abc'.isupper and rate > 0", "Add ()"),
        ("not 'Abc'.isupper", "Add ()"),
        ("rate", "Compare it"),
        ("rate > 1 or verdict", "Compare it"),
        ("fit", "Compare it"),
        ("held", "false not in"),
    ],
)
def test_a_claim_that_could_not_fail_is_refused(author, claim, remedy):
    with pytest.raises(UserError) as caught:
        author.latex(f"a\n\\BLOCK{{claim {claim}}}", **VALUES)
    assert caught.value.where == "templates/chapters/x.tex.j2:2"
    assert remedy in caught.value.message


@pytest.mark.parametrize(
    ("claim", "holds"),
    [
        ("fit and fit.r > 1", True),
        ("none_ and none_.r > 1", False),
        ("not [1, 2] | select('gt', 5)", True),
        ("not [1, 7] | select('gt', 5)", False),
        ("[1, 7] | select('gt', 5) | list", True),
        ("[1, 2] | select('gt', 5) | length", False),
        ("false not in held", False),
        ("'ABC'.isupper()", True),
    ],
)
def test_a_claim_that_could_fail_is_judged(author, claim, holds):
    assert ("falseclaim" not in author.latex(f"\\BLOCK{{claim {claim}}}", **VALUES)) == holds


def test_a_claim_outside_the_blocks_of_a_template_that_extends_another_is_checked(author):
    author.save("base.tex.j2", r"Up \BLOCK{block words}\BLOCK{endblock}.")
    chapter = "\\BLOCK{extends 'base.tex.j2'}\n\\BLOCK{claim rate > 1}"
    error = author.error(chapter + r"\BLOCK{block words}fast\BLOCK{endblock}", **VALUES)
    assert (error.where[-2:], error.message[:19]) == (":2", "This claim is false")
