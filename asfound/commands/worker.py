"""Run background jobs from the broker that REDIS_URL names. Start one for each core to spare."""

import argparse
import os
import signal
import sys

from asfound import installation
from calibrations.core.errors import Refused


def configure(parser: argparse.ArgumentParser) -> None:
    pass


def run(arguments: argparse.Namespace) -> None:
    if not os.environ.get("REDIS_URL"):
        raise Refused("REDIS_URL is not set. Without a broker, `asfound serve` runs the jobs.")
    installation.start()
    from django.conf import settings

    from asfound import worker

    if not os.environ.get("ASFOUND_PUBLIC_URL"):
        print(
            f"ASFOUND_PUBLIC_URL is not set, so certificates will lead to {settings.PUBLIC_URL}.",
            file=sys.stderr,
        )
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: worker.stop())
    print("Working (Ctrl+C stops it)", flush=True)
    worker.work()
