"""`rows`: stations of unequal width, side by side along walls and aisles."""
