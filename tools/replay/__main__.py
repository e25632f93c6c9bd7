"""The entry point of scripts/replay."""

import signal
import sys
from importlib.util import find_spec, module_from_spec

# The estimators know no Home Assistant, but their package's __init__ takes seconds
# to import it. So the package is registered without being run.
if spec := find_spec("custom_components.battery_steward"):
    sys.modules[spec.name] = module_from_spec(spec)

from .command import main

# End quietly when the reader of a pipe, such as head, has had enough.
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
sys.exit(main(sys.argv[1:]))
