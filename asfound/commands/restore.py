"""Verify a backup and restore it into an empty data folder, and into DATABASE_URL if set."""

import argparse
import os
import shutil
import tempfile
from pathlib import Path

from asfound import data_folder, installation
from asfound.data_folder import DATABASE
from calibrations.core.errors import Refused


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--unverified", action="store_true", help="restore it even if its records fail verification"
    )


def run(arguments: argparse.Namespace) -> None:
    from asfound.backup import archive, databases

    folder = data_folder.locate()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if any(folder.iterdir()):
        raise Refused(f"{folder} is not empty. Set ASFOUND_DATA_DIR to an empty folder.")
    with tempfile.TemporaryDirectory(dir=folder, prefix=".restoring-") as scratch:
        staged = Path(scratch)
        archive.unpack(arguments.file, staged)
        databases.run_embedded(staged, "migrate" if arguments.unverified else "verify")
        scaled = bool(os.environ.get("DATABASE_URL"))
        parts = [p for p in staged.iterdir() if not (scaled and p.name.startswith(DATABASE))]
        moved = [part.rename(folder / part.name) for part in parts]
        if scaled:
            try:
                installation.start(restoring=True)
                databases.load(staged / DATABASE)
            except BaseException:
                # The folder is empty again, ready for another try.
                for path in moved:
                    shutil.rmtree(path) if path.is_dir() else path.unlink()
                raise
    print(f"Restored {'' if arguments.unverified else 'and verified '}{arguments.file}.")
