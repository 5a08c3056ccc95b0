import pytest
import time_machine
from hypothesis import HealthCheck, settings

from tests.world import World, noon

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def clock():
    """Monday 03/02/2026. Five business days on is Monday 03/09/2026."""
    with time_machine.travel(noon("2026-03-02")) as traveller:
        yield traveller


@pytest.fixture
def world(db, clock):
    return World(clock)


@pytest.fixture
def threaded_world(transactional_db, clock):
    return World(clock)


@pytest.fixture
def demo(db):
    from registrations.demo.build import load_demo

    load_demo()
