"""Snapshots of a battery, and the methods that work on them.

Nothing here knows Home Assistant, does I/O or reads a clock. Units are V, A, W,
kWh, Ah, ohm, degrees Celsius and percent, and discharging is positive.
"""
