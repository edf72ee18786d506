"""The `monoprobe` command, as the wheel brings it."""

import os
import signal
import sys
from typing import NoReturn

from monoprobe import _native


def main() -> NoReturn:
    # The command handles Ctrl-C itself. Python's handler would add a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Slurm's jobs start this file by its path. With `-m`, a file such as signal.py in their
    # working folder would hide the module of that name.
    program = [sys.executable, os.path.abspath(__file__)]
    sys.exit(_native.main(program, ["monoprobe", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
