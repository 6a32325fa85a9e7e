"""The parts of the Waiting page."""
