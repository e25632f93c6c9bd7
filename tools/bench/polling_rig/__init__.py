"""The parts of the polling benchmark."""
