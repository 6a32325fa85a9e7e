"""Compiled inner loops. They allocate nothing, hold no lock, and return after a given number of steps."""
