"""Methods for one station at each location."""
