"""Compiled steps of the search for blocks."""
