"""Store a release: a made-up portal, what the API answers about it, and the public interfaces.

Only the release's own code may write these. The first line of `format_N/stories.py` names its commit:

    git worktree add ../release COMMIT
    cp -r tests/releases ../release/tests/
    cd ../release
    rm -f tests/releases/format_N/*.xz tests/releases/format_N/*.zip
    python -m tests.releases.store format_N

Then copy the folder back. Once it is committed, it is never written again.
"""

import os
import sys
import tarfile
import tempfile
from importlib import import_module
from pathlib import Path

import django
import time_machine
from django.core.management import call_command
from django.db import connection

from tests.releases.asking import ask
from tests.releases.stored import Release


def start_django(data):
    for name in list(os.environ):
        if name.startswith("ULR_") or name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):
            del os.environ[name]
    os.environ["ULR_DATA_DIR"] = str(data)
    os.environ["DJANGO_SETTINGS_MODULE"] = "ulr_portal.settings"
    (data / "secret-key").write_text("made-up-key-of-a-made-up-portal")
    django.setup()


def store_portal(release, data):
    stories = import_module(f"tests.releases.{release.name}.stories")
    questions = import_module(f"tests.releases.{release.name}.questions")
    with time_machine.travel(stories.FOUNDED_AT) as clock:
        call_command("migrate", verbosity=0)
        tokens, queued_batch = stories.play(clock)
    with time_machine.travel(stories.STORED_AT, tick=False):
        answers = {question: ask(question, tokens) for question in questions.questions()}
        call_command("backup", release.backup)
    portal = {
        "notice": "Everything here is made up. The tokens open only this stored portal.",
        "stored_at": stories.STORED_AT.isoformat(),
        "tokens": tokens,
        "queued_batch": queued_batch,
        "queued_limit": stories.QUEUED_LIMIT,
    }
    release.write("portal", portal)
    release.write("answers", answers)
    connection.cursor().execute("VACUUM")
    connection.close()
    with tarfile.open(release.data_folder, "w:xz") as archive:
        archive.add(data, ".", filter=without_owner)


def without_owner(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def store_interfaces(release):
    # These import the portal's modules, which need Django to have started.
    from tests.releases import api_schema, command_flags, python_names, url_routes

    release.write("api-schema", api_schema.current())
    release.write("python-names", python_names.current())
    release.write("url-routes", url_routes.current())
    release.write("command-flags", command_flags.current())


def main(name):
    release = Release(name)
    if release.backup.exists():
        raise SystemExit(f"{name} is stored already. Give a new format a new folder.")
    with tempfile.TemporaryDirectory() as folder:
        start_django(Path(folder))
        store_portal(release, Path(folder))
        store_interfaces(release)


if __name__ == "__main__":
    main(sys.argv[1])
