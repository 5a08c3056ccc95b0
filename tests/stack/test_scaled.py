"""PostgreSQL, Redis, gunicorn, beat and two workers, started by the compose file's own commands."""

import json
import os
import socket
import subprocess
import time
from contextlib import ExitStack, suppress

import pytest
import requests
import yaml
from celery import Celery

from tests.needs import ROOT
from tests.servers import BIN, environment, eventually, free_port, kill, running
from tests.services import Redis, postgres
from tests.stack.portal import Portal

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


class Stack(Portal):
    def __init__(self, data, closing):
        self.closing, self.port, self.processes = closing, str(free_port()), {}
        self.postgres, self.redis = closing.enter_context(postgres()), closing.enter_context(Redis())
        super().__init__(data, DATABASE_URL=self.postgres.new_database(), REDIS_URL=self.redis.url)
        self.url = f"http://127.0.0.1:{self.port}"
        self.env = environment(data, **self.settings, PATH=f"{BIN}:{os.environ['PATH']}")
        for service, name in (("web", "web"), ("beat", "beat"), ("worker", "celery"), ("worker", "second")):
            self.start(service, name)
        eventually(lambda: self.health() == 200)

    def local(self, words):
        return [
            w.replace("0.0.0.0", "127.0.0.1").replace("8000", self.port).replace("$$", "$") for w in words
        ]

    def start(self, service, name):
        call = self.local(COMPOSE[service]["command"])
        call += ["--hostname", f"{name}@{socket.gethostname()}"] if service == "worker" else []
        self.processes[name] = self.closing.enter_context(
            running(call, self.data / f"{name}.log", self.env, self.data)
        )

    def health(self):
        with suppress(requests.ConnectionError):
            return requests.get(f"{self.url}/healthz", timeout=30).status_code

    def logged(self):
        lines = (line for log in self.data.glob("*.log") for line in log.read_text().splitlines())
        return [json.loads(line) for line in lines if line.startswith("{")]


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with ExitStack() as closing:
        yield Stack(tmp_path_factory.mktemp("stack"), closing)


def test_a_request_is_followed_from_the_web_log_into_a_workers(stack):
    stack.assert_finished_once(stack.send(**{"X-Request-ID": "follow-me"}))
    loggers = {"ulr_portal.requests", "ulr_portal.jobs.queue"}
    assert eventually(
        lambda: {e["logger"] for e in stack.logged() if e["request_id"] == "follow-me"} == loggers
    )
    assert stack.get("me/").headers["Server"] == "gunicorn"


@pytest.mark.parametrize("service", ["web", "worker", "beat"])
def test_the_compose_health_check_passes(stack, service):
    how, *words = stack.local(COMPOSE[service]["healthcheck"]["test"])
    assert eventually(lambda: subprocess.run(words, shell=how == "CMD-SHELL", env=stack.env).returncode == 0)


def test_a_worker_is_killed_mid_job(stack):
    batch, group = stack.send_and_hold()
    name = next(name for name, process in stack.processes.items() if process.pid == group)
    kill(stack.processes[name])
    stack.release()
    stack.assert_finished_once(batch)
    assert stack.job(batch)[1] == 2
    stack.start("worker", name)


def test_a_task_is_delivered_twice(stack):
    batch, _ = stack.send_and_hold()
    with Celery(broker=stack.redis.url, set_as_current=False) as celery:
        celery.send_task("run_job", kwargs={"job_id": stack.job(batch)[0]})
        stack.assert_finished_once(stack.send())
        stack.release()
        stack.assert_finished_once(batch)
        celery.send_task("run_job", kwargs={"job_id": stack.job(batch)[0]})
    stack.assert_finished_once(stack.send())
    stack.assert_finished_once(batch)
    assert stack.job(batch)[1] == 1


def test_twenty_clients(stack):
    stack.assert_takes_twenty_clients()


@pytest.mark.parametrize("how", ["raise", "die"])
def test_a_job_that_always_crashes_is_given_up(stack, how):
    batch = stack.send(how)
    outcome = stack.outcome(batch)
    assert (outcome["status"], outcome["findings"][0]["code"], stack.job(batch)[1]) == (
        "failed",
        "not-processed",
        3,
    )
    assert (
        stack.get("notices/")
        .json()["results"][0]["subject"]
        .startswith(f"Batch {batch} could not be processed")
    )


def test_postgresql_restarts_mid_job(stack):
    batch, _ = stack.send_and_hold()
    stack.postgres.stop()
    stack.release()
    assert (stack.health(), stack.get("me/").status_code) == (503, 503)
    stack.postgres.start()
    stack.assert_finished_once(batch)
    assert (stack.job(batch)[1], stack.health()) == (2, 200)


def test_redis_is_down_at_upload(stack):
    stack.redis.stop()
    batch = stack.send()
    time.sleep(1)
    assert stack.get(f"batches/{batch}/").json()["status"] == "queued"
    stack.redis.start()
    stack.assert_finished_once(batch)


def test_redis_restarts_empty_with_messages_in_it(stack):
    for name in ("celery", "second"):
        kill(stack.processes[name])
    batches = [stack.send() for _ in range(3)]
    assert stack.redis.client.llen("celery") >= 3
    stack.redis.stop()
    stack.redis.start()
    assert not any(b"run_job" in message for message in stack.redis.client.lrange("celery", 0, -1))
    stack.start("worker", "celery")
    for batch in batches:
        stack.assert_finished_once(batch)
