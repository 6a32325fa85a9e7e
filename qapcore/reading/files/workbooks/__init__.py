"""Spreadsheets' own formats."""
