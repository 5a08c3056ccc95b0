from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from ulr_portal.operations.archive import contents
from ulr_portal.operations.restore import restore
from ulr_portal.refusals import RefusalError


class Command(BaseCommand):
    help = "Load a backup into a portal that holds no data, on either database."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> str:
        try:
            return f"Restored {contents(restore(file))}."
        except (RefusalError, OSError) as problem:
            raise CommandError(str(problem)) from problem
