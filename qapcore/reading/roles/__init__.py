"""What a table is, and what its columns are: a recogniser for each shape, and the weighing of what they propose."""
