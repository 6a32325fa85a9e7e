"""Methods for costs that are no sum over pairs of places: `nearest` copies, and mean distances."""
