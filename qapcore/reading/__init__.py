"""From the files that people keep to a project. `reader.read_sources` runs all the stages.

`files` opens files as grids of cells, and `finding` cuts tables out of those.
`tables` describes a table, and `roles` decides what it holds and what its columns mean.
`shapes` reads each kind of table, and `assemble` puts all that together as one project.
"""
