from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from registrations.demo.build import load_demo
from ulr_portal import server
from ulr_portal.refusals import RefusalError

PASSWORD = "demo"
LOGINS = f"""
All data is made up. Sign in with the password "{PASSWORD}" as:
  coordinator        opens tickets and loads plans
  reviewer           decides tickets
  other-coordinator  works for a second company
  administrator      sets up users and resources
"""


class Command(BaseCommand):
    help = "Load made-up demo data once, and serve it on this machine only."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=server.port_number, default=server.DEFAULT_PORT)

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        server.migrate()
        try:
            load_demo()
        except RefusalError as refusal:
            raise CommandError(str(refusal)) from refusal
        settings.DEMO_PASSWORD = PASSWORD
        server.serve("127.0.0.1", port, LOGINS)
