"""Start the portal as a user would, in a process of its own."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

BIN = Path(sys.executable).parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(data, **more):
    unwanted = ("DJANGO_SETTINGS_MODULE", "DATABASE_URL", "REDIS_URL", "PYTHONPATH")
    return {k: v for k, v in os.environ.items() if k not in unwanted} | {"ULR_DATA_DIR": str(data), **more}


def command(data, *arguments, stdin=None, **more):
    call = [BIN / "ulr-portal", *map(str, arguments)]
    return subprocess.run(
        call, env=environment(data, **more), input=stdin, capture_output=True, text=True, timeout=120
    )


def eventually(probe, seconds=60):
    """The probe's first true result."""
    deadline = time.monotonic() + seconds
    while not (result := probe()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return result


@contextmanager
def running(call, log, env, cwd=None):
    with log.open("ab") as output:
        process = subprocess.Popen(
            call, env=env, cwd=cwd, stdout=output, stderr=output, start_new_session=True
        )
    try:
        yield process
    finally:
        kill(process)


def kill(process):
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@contextmanager
def serving(data, mode="demo", program=BIN / "ulr-portal", **more):
    """Yields the process, with the portal's address as `url`."""
    log = data / f"server-{time.monotonic_ns()}.log"
    with running([program, mode, "--port", "0"], log, environment(data, **more), cwd=data) as process:

        def address():
            assert process.poll() is None, log.read_text()
            return re.search(r"is at (http://\S+)/", log.read_text())

        process.url = eventually(address)[1]
        yield process
    assert "Traceback" not in log.read_text(), log.read_text()
