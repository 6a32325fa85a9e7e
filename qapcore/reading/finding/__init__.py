"""Where in a grid the tables are."""
