# Home Assistant serves this name from probatio, so mypy has to see the same.
from probatio import *  # noqa: F403
