"""Finding where in a grid the tables are.

Three words recur. A *row* is a row number of the grid, from 0. A *position* is an index into the
list of rows that are not empty. A table's *lines* are the rows that hold its values.
"""
