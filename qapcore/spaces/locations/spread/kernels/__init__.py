"""The annealing, and the mean distances that it may minimise."""
