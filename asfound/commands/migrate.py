"""Create the data folder, or bring it up to this release. Any other command does so too."""

import argparse

from asfound import installation


def configure(parser: argparse.ArgumentParser) -> None:
    pass


def run(arguments: argparse.Namespace) -> None:
    installation.start()
    installation.print_setup_code()
