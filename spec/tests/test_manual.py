"""Runs the snippets of docs/other-languages.md as they are printed, in their order."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from support import ROOT, TESTDATA

COMMANDS = {
    "python": [sys.executable, "-"],
    "sh": ["bash", "-e"],
    "sql": ["duckdb", "-bail", "-csv"],
}


def test_the_snippets_run_and_print_what_is_shown(tmp_path):
    for folder in (ROOT / "spec/python", ROOT / "spec/sql", *TESTDATA.glob("*.pgrid")):
        shutil.copytree(folder, tmp_path / folder.relative_to(ROOT))
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/gridtool").symlink_to(Path(shutil.which(os.environ["GRIDTOOL"])).resolve())
    path = [str(tmp_path / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]]
    environment = {
        "PATH": os.pathsep.join(path),
        "PYTHONPATH": "spec/python",
        "HOME": str(tmp_path),
    }

    page = (ROOT / "docs/other-languages.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert {language for language, _ in blocks} == {*COMMANDS, "text"}
    output = None
    for language, code in blocks:
        if language == "text":
            assert output == code
            continue
        result = subprocess.run(
            COMMANDS[language],
            input=code,
            check=False,
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )
        assert result.returncode == 0, f"{code}\n{result.stdout}{result.stderr}"
        output = result.stdout
