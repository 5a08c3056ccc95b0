"""The embedded way to run: waitress and the job threads in one process."""

import argparse
import signal
import sys

from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from ulr_portal.jobs.threads import JobThreads

DEFAULT_PORT = 8000


def port_number(text: str) -> int:
    if not (text.isdecimal() and int(text) < 65536):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def migrate() -> None:
    call_command("migrate", interactive=False, verbosity=0)


def serve(host: str, port: int, greeting: str = "") -> None:
    settings.ALLOWED_HOSTS.append(host)
    try:
        server = create_server(get_wsgi_application(), host=host, port=port, threads=8, ident="ulr-portal")
    except (OSError, ValueError) as problem:
        raise CommandError(f"Cannot listen on {host}:{port}: {problem}. Choose another --port.") from problem
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with JobThreads():
        address = f"http://{host}:{getattr(server, 'effective_port', port)}/"
        print(f"ULR Portal is at {address}\nData is in {settings.DATA_DIR}\n{greeting}", flush=True)
        server.run()
