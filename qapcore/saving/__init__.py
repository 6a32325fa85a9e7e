"""The saved workbook and the template."""
