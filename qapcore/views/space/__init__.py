"""The Floor page, for each kind of space."""
