"""A running installation of real processes, driven through its API."""

import json
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import contextmanager
from datetime import timedelta

import psycopg

from tests.plant import DAY, PASSWORD, dp_readings
from tests.servers import until

SET_UP = """
import json
from unittest import mock
from asfound import installation
installation.start()
from calibrations.core.services import tokens
from tests.plant import Plant
plant = Plant()
people = [plant.manager, plant.technician, plant.inspector, plant.person("inspector", "second")]
# These twenty only ever use their tokens, so they are spared the slow hashing of a password.
with mock.patch("calibrations.core.services.accounts.make_password", return_value="!"):
    people += [plant.person("technician", f"t{n}") for n in range(20)]
made = {user.username: tokens.create_token(by=user, name="Test")[1] for user in people}
print(json.dumps({"position": plant.position.pk, "tokens": made}))
"""


def set_up(command):
    """A site with one position, and a token for each of its people."""
    done = subprocess.run([sys.executable, "-c", SET_UP], env=command.env, capture_output=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


class Installation:
    def __init__(self, command, position, tokens):
        self.command, self.position, self.tokens = command, position, tokens
        self.address, self.acknowledged = None, set()

    def sql(self, statement):
        return self.command.sql(statement)

    def call(self, who, route, body=None, content_type="application/json"):
        """(status, answer). With a body it is a POST."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = {"Content-Type": content_type}
        if who:
            headers["Authorization"] = f"Bearer {self.tokens[who]}"
        request = urllib.request.Request(f"{self.address}/api/v1/{route}", data, headers)
        try:
            with urllib.request.urlopen(request, timeout=120) as answer:
                return answer.status, json.load(answer)
        except urllib.error.HTTPError as refusal:
            with refusal:
                return refusal.code, refusal.read().decode()

    def upload(self, who, route, name, content):
        head = f'--part\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        body = head.encode() + content + b"\r\n--part--\r\n"
        return self.call(who, route, body, "multipart/form-data; boundary=part")

    @contextmanager
    def holding_the_site(self):
        """On PostgreSQL: no write to the site can finish meanwhile."""
        with psycopg.connect(self.command.env["DATABASE_URL"]) as link:
            link.execute("SELECT * FROM core_chain FOR UPDATE")
            yield

    def count(self, table, where="1 = 1"):
        return self.sql(f"SELECT count(*) FROM {table} WHERE {where}")[0][0]

    def submit(self, number, who="technician"):
        body = {"position": self.position, "submit": True, "readings": dp_readings()}
        body |= {"performed_on": str(DAY + timedelta(number)), "key": f"check-{number}"}
        status, record = self.call(who, "records/", body)
        assert status == 201, record
        self.acknowledged.add(record["id"])
        return record["id"]

    def approve(self, record, who="inspector"):
        return self.call(who, f"records/{record}/approve/", {"password": PASSWORD})[0]

    def settle(self):
        until(lambda: not self.count("core_job", "state <> 'done'"), pause=0.1)

    def assert_whole(self):
        """No acknowledged record is lost or doubled, numbers run on, and the chain verifies."""
        self.settle()
        stored = self.sql("SELECT id FROM checks_record WHERE as_found = 'pass' AND NOT imported")
        assert {pk for (pk,) in stored} == self.acknowledged
        issued = self.sql("SELECT sequence FROM reports_certificate WHERE sha256 <> '' ORDER BY 1")
        approved = self.count("checks_record", "state = 'approved'")
        assert [number for (number,) in issued] == list(range(1, approved + 1))
        self.command("verify")
