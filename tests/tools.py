"""Outside programs that tests use, and the product's own command."""

import atexit
import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from pathlib import Path

import psycopg
import pytest

from tests import servers

ROOT = Path(__file__).parent.parent
# Set for a run on PostgreSQL. Commands then get a database there too, unless they say otherwise.
SCALED = bool(os.environ.get("ASFOUND_TEST_DATABASE_URL"))


@cache
def _own_postgres():
    stack = ExitStack()
    atexit.register(stack.close)
    return stack.enter_context(servers.postgres())


def new_database(like=""):
    """The URL of a new database, in a server that lasts for this test process."""
    return _own_postgres()(like)


def need(program):
    return shutil.which(program) or pytest.skip(f"{program} is not installed")


def pdf_text(content):
    """A PDF's text, as poppler reads it."""
    command = [need("pdftotext"), "-layout", "-", "-"]
    return subprocess.run(command, input=content, capture_output=True, check=True).stdout.decode()


class Command:
    """`asfound`, as a process with its own data folder."""

    def __init__(self, folder, **variables):
        self.folder = folder
        self.env = os.environ | {"ASFOUND_DATA_DIR": str(folder), "PYTHONPATH": str(ROOT)}
        self.env |= {"DJANGO_SETTINGS_MODULE": "asfound.settings", "DATABASE_URL": "", **variables}
        if SCALED and "DATABASE_URL" not in variables:
            self.env["DATABASE_URL"] = new_database()

    def words(self, *arguments):
        return [sys.executable, "-m", "asfound", *map(str, arguments)]

    def __call__(self, *arguments, status=0, input=None):
        done = subprocess.run(
            self.words(*arguments), env=self.env, input=input, capture_output=True, text=True
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout)

    def sql(self, statement):
        url = self.env["DATABASE_URL"]
        path = self.folder / "asfound.sqlite3"
        with closing(psycopg.connect(url) if url else sqlite3.connect(path, timeout=60)) as link:
            cursor = link.execute(statement)
            rows = cursor.fetchall() if cursor.description else []
            link.commit()
        return rows

    @contextmanager
    def running(self, *arguments):
        """Yields a server (with its `address` on a free loopback port) or a worker, once ready."""
        words = self.words(*arguments, *(() if "worker" in arguments else ("--port", 0)))
        with subprocess.Popen(words, env=self.env, stdout=subprocess.PIPE, text=True) as process:
            try:
                ready = next(line for line in process.stdout if "Ctrl+C" in line)
                process.address = ready.split()[2].rstrip("/")
                yield process
            finally:
                process.terminate()
                process.send_signal(signal.SIGCONT)
                try:
                    process.wait(60)
                except subprocess.TimeoutExpired:
                    process.kill()

    @contextmanager
    def serving(self, *arguments):
        """Yields the address of a server. In a scaled run it has Redis and a separate worker."""
        with ExitStack() as stack:
            command = self
            if SCALED:
                broker = stack.enter_context(servers.Redis())
                command = Command(self.folder, **self.env | {"REDIS_URL": broker.url})
                stack.enter_context(command.running("worker"))
            yield stack.enter_context(command.running(*(arguments or ["serve"]))).address
