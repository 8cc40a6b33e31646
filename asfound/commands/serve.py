"""Serve the pages and the API, with a worker in the process unless REDIS_URL is set."""

import argparse

from asfound import console, installation, server


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=console.port, default=8000)
    parser.add_argument("--host", default="127.0.0.1", help="name other hosts in ASFOUND_HOSTS")


def run(arguments: argparse.Namespace) -> None:
    installation.start()
    listener = server.listen(arguments.host, arguments.port)
    installation.print_setup_code()
    server.serve(listener)
