"""The parts of the Data page: getting files in, questions about them, and recent work."""
