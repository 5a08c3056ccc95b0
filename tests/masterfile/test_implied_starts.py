"""Moves are listed as offline to 1, 2 and 3, then 1 to 2, 1 to 3 and 2 to 3."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from masterfile.rules.implied_starts import derive
from masterfile.rules.scenarios import Modelling, StartLimit

TURBINES = {"C1": 1, "C2": 2, "C3": 3}
UPWARD = [("C1", "C2"), ("C1", "C3"), ("C2", "C3")]
LIMITS = {
    "PLANT_A": StartLimit("", transitions_count=False, counts_turbines=False),
    "PLANT_B": StartLimit("", transitions_count=False, counts_turbines=True),
    "PLANT_C": StartLimit("", transitions_count=True, counts_turbines=True),
    "CONFIG_A": StartLimit("C3", transitions_count=True, counts_turbines=True),
    "CONFIG_B": StartLimit("C3", transitions_count=True, counts_turbines=False),
}


def modelling(*names):
    return Modelling([LIMITS[name] for name in names], TURBINES, UPWARD)


def digits(values):
    return "".join(map(str, values))


@pytest.mark.parametrize(
    ("name", "registered", "derived", "meant", "modelled"),
    [
        ("PLANT_A", "111", "111000", "111000", True),
        ("PLANT_B", "123", "123121", "123000", False),
        ("PLANT_C", "123", "123121", "123121", True),
        ("CONFIG_A", "123", "123121", "003021", True),
        ("CONFIG_B", "111", "111000", "001011", False),
    ],
)
def test_the_five_scenarios(name, registered, derived, meant, modelled):
    found = modelling(name)
    compared = found.compare(LIMITS[name])
    assert (found.name, found.is_modelled, digits(found.registered.values())) == (name, modelled, registered)
    assert digits(move.implied_starts for move in found.moves) == f"{derived}000"
    assert digits(one.meant for one in compared) == f"{meant}000"
    assert any(one.differs for one in compared) != modelled


@pytest.mark.parametrize("plant", ["PLANT_A", "PLANT_B", "PLANT_C"])
@pytest.mark.parametrize("config", ["CONFIG_A", "CONFIG_B"])
def test_the_six_combinations(plant, config):
    found = modelling(config, plant)
    assert found.name == f"{plant} with {config}"
    assert found.is_modelled == ((plant, config) == ("PLANT_C", "CONFIG_A"))
    assert any(one.differs for limit in found.limits for one in found.compare(limit)) != found.is_modelled


@pytest.mark.parametrize(
    ("example", "columns", "modelled"),
    [
        (1, {"PLANT_A": "111000"}, True),
        (2, {"PLANT_C": "123121"}, True),
        (3, {"CONFIG_A": "003021"}, True),
        (4, {"CONFIG_B": "001011"}, False),
        (5, {"PLANT_A": "111000", "CONFIG_B": "001011"}, False),
        (6, {"PLANT_A": "111000", "CONFIG_A": "123121"}, False),
        (7, {"PLANT_C": "123121", "CONFIG_B": "001011"}, False),
        (8, {"PLANT_C": "123121", "CONFIG_A": "123121"}, True),
    ],
)
def test_the_tables_of_guidebook_4_3(example, columns, modelled):
    found = modelling(*columns)
    assert found.is_modelled == modelled
    for name, printed in columns.items():
        if name == "CONFIG_A" and example in (
            6,
            8,
        ):  # These print the values before the configuration's filter.
            column = (move.implied_starts for move in modelling(name).moves)
        else:
            column = (one.meant for one in found.compare(LIMITS[name]))
        assert digits(column) == f"{printed}000"


@pytest.mark.parametrize(
    "limit", [StartLimit("", True, False), StartLimit("C3", False, False), StartLimit("C3", False, True)]
)
def test_any_other_answers_are_negotiated(limit):
    assert not Modelling([limit], TURBINES).is_modelled


def test_a_configuration_may_have_zero_and_only_listed_transitions_are_derived():
    assert derive({"A": 0, "B": 2}, [("B", "A")]) == [
        (None, "A", 0),
        (None, "B", 2),
        ("B", "A", 0),
        ("A", None, 0),
        ("B", None, 0),
    ]


@given(st.dictionaries(st.sampled_from("ABCDEFGHIJ"), st.integers(0, 9), min_size=1), st.data())
def test_nothing_is_negative_and_an_upward_path_costs_a_direct_start(registered, data):
    spent = {(source, target): count for source, target, count in derive(registered)}
    assert min(spent.values()) >= 0
    path = sorted(data.draw(st.sets(st.sampled_from(sorted(registered)), min_size=1)), key=registered.get)
    assert (
        sum(spent[step] for step in pairwise([None, *path])) == spent[None, path[-1]] == registered[path[-1]]
    )
