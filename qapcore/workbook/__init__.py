"""Bytes to cell grids to tables to a project, and back. The only code that knows file formats."""
