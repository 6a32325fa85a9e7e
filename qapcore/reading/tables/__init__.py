"""A table, and what its cells and headers can mean."""
