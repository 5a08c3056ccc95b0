from typing import Any

from django.core.management import BaseCommand, CommandParser

from ulr_portal import server
from ulr_portal.accounts.models import User


class Command(BaseCommand):
    help = "Migrate the database and serve the portal."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=server.port_number, default=server.DEFAULT_PORT)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        server.migrate()
        empty = not User.objects.filter(is_demo=False).exists()
        server.serve(
            host, port, "Nobody can sign in yet. Run: ulr-portal create-admin USERNAME" if empty else ""
        )
