"""Data that a release stored opens whole with today's code."""

import json
import subprocess
import sys
import tarfile
from importlib import import_module

import pytest

from tests.needs import ROOT
from tests.releases import contents
from tests.releases.comparing import differences, unexplained, unused
from tests.releases.stored import RELEASES
from tests.servers import environment
from tests.services import postgres


def open_portal(release, data, *command, **settings):
    call = [sys.executable, "-m", "tests.releases.opening", release.name, *command]
    env = environment(data, **settings)
    done = subprocess.run(call, env=env, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def data_folder(release, data):
    with tarfile.open(release.data_folder) as archive:
        # Python has the filter from 3.11.4 on, and warns without it from 3.12 on.
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(data)
    return open_portal(release, data, "migrate")


def backup_on_sqlite(release, data):
    return open_portal(release, data, "restore", release.backup)


def backup_on_postgresql(release, data):
    with postgres() as server:
        return open_portal(release, data, "restore", release.backup, DATABASE_URL=server.new_database())


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(scope="module", params=[data_folder, backup_on_sqlite, backup_on_postgresql])
def found(request, release, tmp_path_factory):
    return request.param(release, tmp_path_factory.mktemp("stored"))


@pytest.fixture
def corrections(release):
    return import_module(f"tests.releases.{release.name}.corrections").CORRECTIONS


@pytest.fixture
def changed_rows(release, found):
    return list(differences(contents.tables_in_backup(release.backup), found["tables"], "tables"))


@pytest.fixture
def changed_answers(release, found):
    return list(differences(release.read("answers"), found["answers"], "answers"))


def test_every_table_keeps_its_rows_and_their_values(changed_rows, corrections):
    lines = unexplained(changed_rows, corrections)
    assert not lines, "\n".join(lines)


def test_every_stored_file_keeps_its_bytes(release, found):
    assert found["files"].items() >= contents.files_in_backup(release.backup).items()


def test_what_the_release_answered_is_still_answered(changed_answers, corrections):
    lines = unexplained(changed_answers, corrections)
    assert not lines, "\n".join(lines)


def test_every_correction_is_still_needed(changed_rows, changed_answers, corrections):
    assert unused(changed_rows + changed_answers, corrections) == []


def test_the_queued_job_runs_and_its_batch_is_applied(release, found):
    portal = release.read("portal")
    before = found["answers"][f"reviewer /api/v1/batches/{portal['queued_batch']}/"]["body"]
    assert before["status"] == "queued"
    assert found["batch"]["status"] == "applied", found["batch"]
    (limit,) = found["limits"]
    assert limit["state"] == "in_force"
    assert limit["limitation"] == str(portal["queued_limit"]["limitation"])


def test_the_daily_work_runs_and_repeats_no_notice(found):
    assert found["failed_steps"] == []
    assert set(found["new_notices"]) & set(found["earlier_notices"]) == set()


def test_the_stored_limits_are_right_in_the_years_after(release, found):
    for day, expected in import_module(f"tests.releases.{release.name}.later").IN_FORCE.items():
        for res_id, types in expected.items():
            in_force = sorted(kind for name, kind in found["later"][day] if name == res_id)
            assert in_force == types, (day, res_id)
