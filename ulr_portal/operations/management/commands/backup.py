from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from ulr_portal.operations.archive import contents
from ulr_portal.operations.backup import back_up
from ulr_portal.refusals import RefusalError
from ulr_portal.wording import listed


class Command(BaseCommand):
    help = "Write the database and the documents into one new archive. The portal may be running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> str:
        try:
            manifest = back_up(file)
        except (RefusalError, OSError) as problem:
            raise CommandError(str(problem)) from problem
        done = f"Wrote {contents(manifest)} to {file}."
        if damaged := manifest["damaged"]:
            raise CommandError(
                f"{done} These files are missing or changed: {listed(damaged)}. Keep your older backups."
            )
        return done
