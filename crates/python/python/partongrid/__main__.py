"""The command `gridtool`."""

import signal
import sys

from partongrid import _core


def main() -> int:
    """Run `gridtool` with this process's arguments, and return its exit status."""
    # Python would look at Ctrl-C only after the work.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.gridtool(["gridtool", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
