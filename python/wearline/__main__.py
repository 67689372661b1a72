"""The `wearline` program, which is also `python -m wearline`."""

import signal
import sys

from ._native import run_program


def main() -> int:
    """Runs the command on the command line, and returns its exit status."""
    # Python's own handler would wait until the command had finished.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_program(["wearline", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
