"""Write a simulated site's backup and audit pack, for every later release to open.

    python -m tests.releases.make tests/releases/format-N

Do this once for each new format, and never again for one that was released. The backup's private
keys were made for it alone.
"""

import os
import sys
import tempfile
from pathlib import Path

from tests.tools import Command


def main(target):
    target.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        asfound = Command(Path(folder), DATABASE_URL="", REDIS_URL="")
        os.environ |= asfound.env
        from asfound import installation

        installation.start()
        from calibrations.core import jobs
        from calibrations.core.models import Job
        from tests.plant import Plant
        from tests.world import World

        jobs.retry(World(Plant("Simulated Terminal", simulated=True), "kept").job)
        installation.finish_jobs()
        assert not Job.objects.exclude(state="done")
        print(asfound("export", "--out", target / "pack.zip").stdout)
        asfound("backup", target / "backup.zip")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
