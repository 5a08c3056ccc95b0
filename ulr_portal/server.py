"""Serve the portal: waitress with the job threads inside it, or gunicorn beside Celery workers."""

import argparse
import signal
import sys
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.wsgi import get_wsgi_application
from django.db import OperationalError, connection
from waitress.server import create_server

from ulr_portal.jobs.threads import JobThreads

DEFAULT_PORT = 8000
THREADS = 8
MIGRATION_LOCK = 5_850_412


def port_number(text: str) -> int:
    if not (text.isdecimal() and int(text) < 65536):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def migrate() -> None:
    """Servers that start together take turns."""
    try:
        connection.ensure_connection()
    except OperationalError as problem:
        raise CommandError(f"Cannot reach the database. Check DATABASE_URL. {problem}") from problem
    shared = connection.vendor == "postgresql"
    if shared:
        connection.cursor().execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
    call_command("migrate", interactive=False, verbosity=0)
    if shared:
        connection.cursor().execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])


def serve(host: str, port: int, greeting: str = "") -> None:
    settings.ALLOWED_HOSTS.append(host)
    connection.close()
    (_serve_scaled if settings.REDIS_URL else _serve_embedded)(host, port, greeting)


def _announce(host: str, port: int, greeting: str) -> None:
    print(f"ULR Portal is at http://{host}:{port}/\nData is in {settings.DATA_DIR}\n{greeting}", flush=True)


def _serve_embedded(host: str, port: int, greeting: str) -> None:
    options: dict[str, Any] = {
        "ident": "ulr-portal",
        "clear_untrusted_proxy_headers": not settings.BEHIND_TLS,
    }
    try:
        server = create_server(get_wsgi_application(), host=host, port=port, threads=THREADS, **options)
    except (OSError, ValueError) as problem:
        raise CommandError(f"Cannot listen on {host}:{port}: {problem}. Choose another --port.") from problem
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with JobThreads():
        _announce(host, getattr(server, "effective_port", port), greeting)
        server.run()


def _serve_scaled(host: str, port: int, greeting: str) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"[{host}]:{port}" if ":" in host else f"{host}:{port}",
        "workers": settings.WEB_PROCESSES,
        "threads": THREADS,
        "timeout": 120,
        "loglevel": "warning",
        "when_ready": lambda arbiter: _announce(host, arbiter.LISTENERS[0].getsockname()[1], greeting),
    }

    class Gunicorn(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return get_wsgi_application()

    Gunicorn().run()
