"""One station at each location."""
