import hashlib
import json
import zipfile

import pytest

from tests.servers import command
from tests.services import postgres

DUMP = """
import json
from django.apps import apps
from decimal import Decimal
text = lambda v: v.hex() if hasattr(v, "hex") else str(v.normalize() if isinstance(v, Decimal) else v)
tables = {m._meta.label: m._base_manager.values() for m in apps.get_models(include_auto_created=True)}
line = lambda row: json.dumps(row, default=text, sort_keys=True)
print(json.dumps({label: sorted(map(line, rows)) for label, rows in tables.items()}))
"""


def succeed(data, *arguments, **settings):
    done = command(data, *arguments, **settings)
    assert done.returncode == 0, done.stderr
    return done.stdout


def contents(data, **settings):
    files = {
        str(p.relative_to(data)): hashlib.sha256(p.read_bytes()).hexdigest() for p in data.glob("files/*/*")
    }
    return json.loads(succeed(data, "shell", "-v0", "-c", DUMP, **settings)), files


@pytest.fixture(scope="module")
def original(demo_folder):
    data = demo_folder()
    script = "from ulr_portal.accounts import models, services\n"
    script += r"services.create_token(models.User.objects.first(), 'Tab\t, line\n, \\N and ü')"
    succeed(data, "shell", "-c", script)
    succeed(data, "backup", data / "backup.zip")
    return data


def test_a_portal_moves_to_postgresql_and_back_with_the_same_rows_and_documents(original, tmp_path):
    expected = contents(original)
    assert len(expected[0]["registrations.Ticket"]) > 15 < len(expected[1])
    with postgres() as server:
        scaled = {"DATABASE_URL": server.new_database()}
        succeed(tmp_path / "scaled", "migrate", **scaled)
        succeed(tmp_path / "scaled", "restore", original / "backup.zip", **scaled)
        assert contents(tmp_path / "scaled", **scaled) == expected
        succeed(tmp_path / "scaled", "backup", tmp_path / "second.zip", **scaled)
        assert succeed(tmp_path / "scaled", "create-token", "reviewer", **scaled), "new rows get new keys"
    succeed(tmp_path / "back", "restore", tmp_path / "second.zip")
    assert contents(tmp_path / "back") == expected


def test_a_backup_of_older_tables_is_migrated_forward(original, tmp_path):
    succeed(tmp_path / "old", "restore", original / "backup.zip")
    succeed(tmp_path / "old", "migrate", "notices", "0001")
    succeed(tmp_path / "old", "backup", tmp_path / "old.zip")
    succeed(tmp_path / "new", "restore", tmp_path / "old.zip")
    assert contents(tmp_path / "new") == contents(original)


def test_nothing_is_overwritten_and_a_changed_archive_is_refused(original, tmp_path):
    assert "holds data" in command(original, "restore", original / "backup.zip").stderr
    assert "exists already" in command(original, "backup", original / "backup.zip").stderr
    with zipfile.ZipFile(original / "backup.zip") as good, zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad:
        for name in good.namelist():
            bad.writestr(name, good.read(name) + b"!" * name.startswith("files/"))
    assert "has changed" in command(tmp_path, "restore", tmp_path / "bad.zip").stderr
    assert not (tmp_path / "files").exists()
