"""Stations that take several locations."""
