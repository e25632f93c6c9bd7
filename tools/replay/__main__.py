"""The entry point of scripts/replay."""

import signal
import sys

from .command import main

# End quietly when the reader of a pipe, such as head, has had enough.
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
sys.exit(main(sys.argv[1:]))
