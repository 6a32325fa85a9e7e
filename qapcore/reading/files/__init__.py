"""From bytes to grids of cells, a module for each file format."""
