"""From the files that people keep to a project: files, tables, roles, finding and shapes, then one assembly."""
