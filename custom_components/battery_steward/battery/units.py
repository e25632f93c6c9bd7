"""Spans of time in seconds, and numbers without a negative zero."""

HOUR = 3600
DAY = 24 * HOUR


def unsigned_zero(value: float) -> float:
    """Turn -0.0 into 0.0, which would otherwise show and be stored as "-0"."""
    return value + 0.0


def rounded(value: float, digits: int = 6) -> float:
    """Round away the noise of floating point, without leaving a negative zero."""
    return unsigned_zero(round(value, digits))
