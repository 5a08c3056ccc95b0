import pytest

from tests.releases.comparing import differences, unexplained, unused

FIRST = {"res_id": "A", "limit": 300}
SECOND = {"res_id": "B", "limit": 200}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([FIRST | {"term": 1}, SECOND], []),
        ([SECOND, FIRST], []),
        ([FIRST | {"limit": "300"}, SECOND], ["feed > rows > A #1 > limit was 300 and is '300'"]),
        ([{"res_id": "A"}, SECOND], ["feed > rows > A #1 > limit is gone"]),
        ([SECOND], ["feed > rows > A #1 is gone"]),
        ([FIRST, FIRST, SECOND], ["feed > rows > A #2 is new"]),
        (None, [f"feed > rows was {[FIRST, SECOND]} and is None"]),
    ],
)
def test_only_a_new_key_or_another_order_of_resources_passes(rows, expected):
    assert list(differences({"rows": [FIRST, SECOND]}, {"rows": rows}, "feed")) == expected


def test_a_correction_excuses_only_what_it_names_and_must_name_something():
    lines = ["feed > A #1 is gone", "feed > B #1 is gone"]
    corrections = {"A and C were wrong": ["* > A #1 is gone", "* > C #1 is gone"]}
    assert unexplained(lines, corrections) == ["feed > B #1 is gone"]
    assert unused(lines, corrections) == ["* > C #1 is gone"]
