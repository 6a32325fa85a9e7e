"""Deciding what kind of table a table is, and which role each of its columns has.

A recogniser is a function for one shape of table. It gets a trial copy of the table, gives roles to
its columns, and may add doubts and questions. It returns the table's kind, or None if the shape
does not fit. The copy's fit starts as SURE, and the recogniser lowers it where it is less sure.
`weighing.py` tries the recognisers and takes the best reading.

A table's topic is what its first header, its title, its sheet's name or its file's name speaks of.

Roles that the user has chosen are in `Table.chosen_roles`, and a reading must keep to them.
"""
