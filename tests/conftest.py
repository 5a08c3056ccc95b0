import os
import shutil
from contextlib import nullcontext
from importlib import import_module

import pytest
import time_machine
from django.core.cache import cache
from django.db import connection
from hypothesis import HealthCheck, settings

from tests.servers import serving
from tests.services import postgres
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


ON_POSTGRES = bool(os.environ.get("ULR_TEST_POSTGRES"))


def pytest_collection_modifyitems(config, items):
    """The run on PostgreSQL leaves out the tests that never touch the test database."""
    if ON_POSTGRES:
        others = [item for item in items if not {"db", "transactional_db"} & set(item.fixturenames)]
        config.hook.pytest_deselected(items=others)
        items[:] = [item for item in items if item not in others]


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    with postgres() if ON_POSTGRES else nullcontext() as server:
        if server:
            connection.settings_dict["PORT"] = server.port
        yield


@pytest.fixture(autouse=True)
def flushing_past_the_audit_guard(monkeypatch):
    """A test that commits is cleaned up by emptying every table, which the database would refuse."""
    migration = import_module("ulr_portal.audit.migrations.0002_append_only")
    flush = connection.ops.execute_sql_flush

    def unguarded(statements):
        flush([*migration.UNGUARD[connection.vendor], *statements, *migration.GUARD[connection.vendor]])

    monkeypatch.setattr(connection.ops, "execute_sql_flush", unguarded)
    cache.clear()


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


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """Makes a data folder that holds the demo. Loading takes seconds, so each is a copy of the first."""
    with serving(first := tmp_path_factory.mktemp("demo")):
        pass
    return lambda: shutil.copytree(first, tmp_path_factory.mktemp("demo"), dirs_exist_ok=True)


@pytest.fixture
def demo(db):
    from registrations.demo.build import load_demo

    load_demo()
