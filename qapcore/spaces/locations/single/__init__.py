"""The model `single`, with one station at each location, and its methods."""
