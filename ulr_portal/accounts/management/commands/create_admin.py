import sys
from getpass import getpass
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from ulr_portal import server
from ulr_portal.accounts import services
from ulr_portal.refusals import RefusalError


class Command(BaseCommand):
    help = "Add an administrator. The password is asked for, or read from standard input."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> str:
        server.migrate()
        if sys.stdin.isatty():
            password = getpass("Password (12 characters or more): ")
            if password != getpass("Password again: "):
                raise CommandError("The two passwords differ. Try again.")
        else:
            password = sys.stdin.readline().rstrip("\r\n")
        try:
            services.create_administrator(username, password)
        except RefusalError as refusal:
            raise CommandError(str(refusal)) from refusal
        return f"{username} can now sign in and open Set-up."
