import json

import pytest
from django.core.files.base import ContentFile

from tests.usage.markets import Desk
from ulr_portal.cli import main
from ulr_portal.jobs import queue
from ulr_portal.sheets.writing import write_csv
from usage.services import uploads


@pytest.fixture
def run(capsys):
    def command(*arguments):
        status = main([*map(str, arguments), "--format", "json"])
        result = json.loads(capsys.readouterr().out)
        assert status == any(finding["severity"] == "error" for finding in result["findings"])
        return result

    return command


@pytest.fixture
def send(world):
    """Upload files, given as paths or as rows."""

    def upload(*files, by=None, **options):
        data = [
            ContentFile(write_csv(f), "a.csv") if isinstance(f, list) else ContentFile(f.read_bytes(), f.name)
            for f in files
        ]
        sent = uploads.submit(by or world.coordinator, data, **options)
        queue.drain()
        sent.refresh_from_db()
        return sent

    return upload


@pytest.fixture
def desk(world, send, settings):
    settings.BACK_TEST_SECONDS = 0
    return Desk(world, send)
