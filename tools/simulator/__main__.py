"""Run the simulator from the command line."""

from .command import main

raise SystemExit(main())
