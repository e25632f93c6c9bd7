"""The only code that decides to write to a battery.

Nothing here knows Home Assistant or reads a clock, so that benchmarks run the
very same code.
"""
