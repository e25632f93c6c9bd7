"""The parts of the lifetime benchmark."""
