"""Waiting: where people queue, and what more stations or more arrivals would do to the waits."""
