from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from ulr_portal import server
from ulr_portal.accounts import services
from ulr_portal.accounts.models import User


class Command(BaseCommand):
    help = f"Print a new API token, good for {services.TOKEN_DAYS} days."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> str:
        server.migrate()
        user = User.objects.filter(username=username, is_active=True).first()
        if user is None:
            raise CommandError(f"There is no active user {username!r}. Check the name and ULR_DATA_DIR.")
        return services.create_token(user, "Command line")[1]
