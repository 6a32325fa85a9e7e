"""Readers of where things stand, and how large they are."""
