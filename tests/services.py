"""A PostgreSQL and a Redis of the tests' own, on free loopback ports."""

import os
import shutil
import subprocess
import tempfile
from contextlib import closing, contextmanager, suppress
from glob import glob
from itertools import count
from pathlib import Path

import psycopg2
import redis

from tests.needs import program
from tests.servers import eventually, free_port


class Postgres:
    def __init__(self, folder, durable):
        self.folder, self.port, self.names, self.durable = folder, free_port(), count(), durable
        self.programs = Path(
            program(*sorted(glob("/usr/lib/postgresql/*/bin/initdb"), reverse=True), "initdb")
        ).parent
        # PostgreSQL refuses to run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(folder, self.user)
        self.call("initdb", "--no-sync", "--auth=trust", "--username=portal", "--encoding=UTF8", "--locale=C")

    def call(self, name, *arguments):
        call = [self.programs / name, "-D", self.folder / "data", *arguments]
        subprocess.run(call, user=self.user, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} -c fsync={self.durable}"
        # Most tests never commit, so a background count would tell the planner that every table is empty.
        options += f" -c autovacuum={self.durable}"
        self.call("pg_ctl", "start", "--wait", "--log", self.folder / "log", "-o", options)

    def stop(self):
        self.call("pg_ctl", "stop", "--wait", "--mode=immediate")

    def url(self, name):
        return f"postgres://portal@127.0.0.1:{self.port}/{name}"

    def new_database(self):
        name = f"portal_{next(self.names)}"
        query(self.url("postgres"), f"CREATE DATABASE {name}")
        return self.url(name)


def query(url, sql):
    with closing(psycopg2.connect(url)) as database:
        database.autocommit = True
        cursor = database.cursor()
        cursor.execute(sql)
        return cursor.fetchall() if cursor.description else None


@contextmanager
def postgres(durable=False):
    with tempfile.TemporaryDirectory(prefix="ulr-postgres-") as folder:
        server = Postgres(Path(folder), durable)
        server.start()
        try:
            yield server
        finally:
            server.stop()


class Redis:
    def __init__(self):
        self.port = free_port()
        self.url, self.client = f"redis://127.0.0.1:{self.port}/0", redis.Redis("127.0.0.1", self.port)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.stop()

    def start(self):
        call = [program("redis-server"), "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(call, stdout=subprocess.DEVNULL, cwd=tempfile.gettempdir())
        eventually(self.answers)

    def answers(self):
        with suppress(redis.ConnectionError):
            return self.client.ping()

    def stop(self):
        self.process.kill()
        self.process.wait()
