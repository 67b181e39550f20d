"""The `escarp` command."""

import signal
import sys

from . import _native


def main() -> int:
    # The command has its own answer to Ctrl-C.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["escarp", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
