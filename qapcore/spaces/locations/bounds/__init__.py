"""Bounds that take time and say something, for stations with one location each, and the proof that is built on them."""
