import pytest

from tests.releases import command_flags, url_routes
from tests.releases.stored import RELEASES

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
STAGE = {"required": False, "takes_value": True, "choices": ["ticket", "masterfile"]}


@each_release
def test_every_released_route_keeps_its_name_and_its_path(release):
    assert set(release.read("url-routes")) - set(url_routes.current()) == set()


@each_release
def test_every_released_command_keeps_its_flags(release):
    assert list(command_flags.breaks(release.read("command-flags"), command_flags.current())) == []


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ({"check": {"--stage": STAGE, "--more": STAGE}}, []),
        ({}, ["check is gone"]),
        ({"check": {}}, ["check --stage is gone"]),
        ({"check": {"--stage": STAGE | {"required": True}}}, ["check --stage is newly required"]),
        (
            {"check": {"--stage": STAGE | {"choices": ["masterfile"]}}},
            ["check --stage lost the choice ticket"],
        ),
        (
            {"check": {"--stage": STAGE | {"takes_value": False}}},
            ["check --stage changed whether it takes a value"],
        ),
    ],
)
def test_a_change_of_flags_is_told_only_if_it_breaks_a_script(later, expected):
    assert list(command_flags.breaks({"check": {"--stage": STAGE}}, later)) == expected
