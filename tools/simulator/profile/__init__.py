"""Play any device profile: its registers in reverse, from a simulated bank."""

from .player import profile_bank, profile_units

__all__ = ["profile_bank", "profile_units"]
