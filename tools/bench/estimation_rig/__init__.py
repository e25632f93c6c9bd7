"""The parts of the estimation benchmark."""
