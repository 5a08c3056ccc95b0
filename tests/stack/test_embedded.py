import pytest

from tests.servers import kill, serving
from tests.stack.portal import Portal


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    return Portal(tmp_path_factory.mktemp("embedded"))


def test_a_server_that_is_killed_mid_job_finishes_it_after_a_restart(portal):
    with serving(portal.data, "serve", **portal.settings) as server:
        portal.url = server.url
        batch, _ = portal.send_and_hold()
        kill(server)
    portal.release()
    assert portal.count(f"masterfile_planrow WHERE batch_id = {batch}") == 0
    with serving(portal.data, "serve", **portal.settings) as server:
        portal.url = server.url
        portal.assert_finished_once(batch)


def test_twenty_clients(portal):
    with serving(portal.data, "serve", **portal.settings) as server:
        portal.url = server.url
        portal.assert_takes_twenty_clients()
