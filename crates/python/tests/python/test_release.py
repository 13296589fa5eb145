"""What was written against a release keeps working."""

import subprocess
import sys

from support import DATA


def test_a_program_of_1_0_works(tmp_path):
    command = [sys.executable, DATA / "release-1.0/programs/program.py", DATA / "release-1.0"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.stdout == "done\n", run.stderr
