"""Stations that share locations."""
