"""Changes a copy of MadGraph so that it downloads nothing, and builds with this machine's compilers.

Usage: go_offline.py MADGRAPH_FOLDER LHAPDF_CONFIG
"""

import re
import sys
from pathlib import Path

REFUSE = 'raise RuntimeError("downloads are turned off")'
UNUSED = ["ninja", "collier", "golem", "samurai", "fastjet", "eMELA", "pythia8_path", "web_browser"]


def replace(path: Path, pattern: str, replacement: str) -> None:
    """Fails if the pattern is not there, since a download could then have moved elsewhere."""
    text, count = re.subn(pattern, replacement, path.read_text(), flags=re.MULTILINE)
    if count == 0:
        sys.exit(f"{path} does not hold {pattern!r}; this version of MadGraph is not known")
    path.write_text(text)


def start_function_with(path: Path, function: str, statement: str) -> None:
    replace(path, rf"^( *)def {function}\([^)]*\):\n", rf"\g<0>\1    {statement}\n")


def turn_off_downloads(madgraph: Path) -> None:
    interface = madgraph / "madgraph/interface/madgraph_interface.py"
    start_function_with(madgraph / "madgraph/various/misc.py", "wget", REFUSE)
    start_function_with(madgraph / "models/import_ufo.py", "get_model_db", REFUSE)
    start_function_with(interface, "advanced_install", REFUSE)
    start_function_with(interface, "do_install", REFUSE)
    replace(interface, r"self\.do_install\('update --mode=mg5_(start|end)'\)", "pass")
    replace(
        madgraph / "madgraph/interface/common_run_interface.py",
        r"logger\.info\('Trying to download %s' % filename\)",
        REFUSE,
    )
    for path in madgraph.glob("m*/**/*.py"):
        if "request.urlopen(" in path.read_text(errors="replace"):
            replace(path, r"[\w.]*request\.urlopen\(", f"(lambda *_, **__: exec('{REFUSE}'))(")


def configure(madgraph: Path, lhapdf_config: str) -> None:
    settings = dict.fromkeys(UNUSED, "None") | {
        "auto_update": "0",
        "automatic_html_opening": "False",
        "notification_center": "False",
        "lhapdf": lhapdf_config,
        "lhapdf_py3": lhapdf_config,
        "fortran_compiler": "gfortran",
        "cpp_compiler": "g++",
        "run_mode": "2",
        "nb_core": "1",
        "crash_on_error": "True",
    }
    lines = "".join(f"{key} = {value}\n" for key, value in settings.items())
    (madgraph / "input/mg5_configuration.txt").write_text(lines)


if __name__ == "__main__":
    turn_off_downloads(Path(sys.argv[1]))
    configure(Path(sys.argv[1]), sys.argv[2])
