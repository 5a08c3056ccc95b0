"""The `ulr-portal` command: file commands run without Django, and the rest go to it."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ulr_portal.chunks import GC_THRESHOLD

FILE_COMMANDS = {
    "check": "masterfile.commands.check",
    "implied-starts": "masterfile.commands.implied_starts",
    "usage": "usage.commands.usage",
    "opportunity-cost": "usage.commands.opportunity_cost",
}
DJANGO_NAMES = {
    "import-resources": "import_resources",
    "create-token": "create_token",
    "create-admin": "create_admin",
    "daily-work": "daily_work",
    "django-check": "check",
}
USAGE = """\
usage: ulr-portal COMMAND [options]

Run the portal (data lives in ULR_DATA_DIR):
  demo [--port N]                   serve made-up demo data
  serve [--host H] [--port N]       serve your own data
  create-admin USERNAME             add an administrator
  import-resources FILE --sc SC_ID  load resources into the Master File
  create-token USERNAME             print a new API token
  daily-work                        do the daily work now
  backup FILE, restore FILE         save or load the database and the documents

Work on files, with no database:
  check FILE                        check a ULPDT
  implied-starts GRDT               derive an MSG's implied starts
  usage FILE...                     add up starts, run-hours and energy
  opportunity-cost CASE.json --prices FILE...
                                    estimate what one more use costs

Add --help to a command for its options. Any other command goes to Django: see `ulr-portal help`."""


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if not arguments or arguments[0] in ("-h", "--help"):
        print(USAGE, file=sys.stdout if arguments else sys.stderr)
        return 0 if arguments else 2
    name, *rest = arguments
    gc.set_threshold(GC_THRESHOLD)
    if name in FILE_COMMANDS and not (name == "check" and "--deploy" in rest):
        return int(import_module(FILE_COMMANDS[name]).main(rest))

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ulr_portal.settings")
    from django.core.management import execute_from_command_line

    execute_from_command_line(["ulr-portal", DJANGO_NAMES.get(name, name), *rest])
    return 0
