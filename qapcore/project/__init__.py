"""What the user said, and the flows and distances that follow from it."""
