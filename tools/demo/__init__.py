"""A simulated battery and a real Home Assistant that looks after it."""
