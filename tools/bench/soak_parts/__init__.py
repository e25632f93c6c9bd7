"""The parts of the soak run."""
