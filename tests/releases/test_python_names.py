import pytest

from tests.releases import python_names
from tests.releases.python_names import described, parameter_breaks
from tests.releases.stored import RELEASES


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_released_name_can_be_imported_and_called_as_before(release):
    lines = python_names.breaks(release.read("python-names"))
    assert not lines, "\n".join(lines)


def test_a_lost_module_name_method_or_parameter_is_told():
    released = {
        "ulr_portal.no_such_module:today": None,
        "ulr_portal.trade_dates:no_such_name": None,
        "ulr_portal.jobs.models:Job.no_such_method": [],
        "ulr_portal.trade_dates:DAY": [],
        "ulr_portal.trade_dates:today": described(lambda zone: None),
    }
    assert python_names.breaks(released) == [
        "ulr_portal.no_such_module:today is gone",
        "ulr_portal.trade_dates:no_such_name is gone",
        "ulr_portal.jobs.models:Job.no_such_method is gone",
        "ulr_portal.trade_dates:DAY can no longer be called",
        "ulr_portal.trade_dates:today lost zone",
    ]


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (lambda actor, day=1, more=1, *, note="", why="", **rest: None, []),
        (lambda actor=1, day=1, note="", **others: None, []),
        (lambda actor, *, note="", **rest: None, ["lost day"]),
        (lambda actor, day=1, *, note="": None, ["lost rest"]),
        (lambda day=1, actor=1, *, note="", **rest: None, ["moved actor", "moved day"]),
        (lambda actor, *, day=1, note="", **rest: None, ["moved day"]),
        (lambda actor, /, day=1, *, note="", **rest: None, ["no longer takes actor by keyword"]),
        (lambda actor, day, *, note="", **rest: None, ["newly requires day"]),
        (lambda actor, day=1, *, why, note="", **rest: None, ["newly requires why"]),
    ],
)
def test_a_change_of_parameters_is_told_only_if_it_breaks_a_call(later, expected):
    released = described(lambda actor, day=1, *, note="", **rest: None)
    assert list(parameter_breaks(released, described(later))) == expected
