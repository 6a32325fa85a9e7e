"""Swaps, and branch and bound."""
