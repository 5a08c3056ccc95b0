from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from masterfile.services.imports import import_resources
from ulr_portal import server
from ulr_portal.refusals import RefusalError
from ulr_portal.sheets.containers import file_bytes
from ulr_portal.sheets.findings import UnreadableFileError
from ulr_portal.sheets.reports import finding_lines


class Command(BaseCommand):
    help = "Load resources from a GRDT or a generating capability list. Safe to repeat."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument(
            "--sc", required=True, metavar="SC_ID", help="the SC of new resources; made if new"
        )

    def handle(self, *args: Any, file: Path, sc: str, **options: Any) -> str:
        server.migrate()
        try:
            result = import_resources(None, file_bytes(file), sc)
        except (RefusalError, UnreadableFileError) as problem:
            raise CommandError(str(problem)) from problem
        for line in finding_lines(result.findings):
            self.stderr.write(line)
        if not result.ok:
            raise CommandError("Nothing was imported.")
        return result.summary
