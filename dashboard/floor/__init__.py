"""The editors of the Floor page."""
