"""The command `gridtool`."""

import signal
import sys
from pathlib import Path

from partongrid import _core


def main() -> int:
    """Run `gridtool` with this process's arguments, and return its exit status."""
    # Python would look at Ctrl-C only after the work.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Started through a link of this name, the program stands in for PineAPPL's command line.
    name = "pineappl" if Path(sys.argv[0]).name == "pineappl" else "gridtool"
    return _core.gridtool([name, *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
