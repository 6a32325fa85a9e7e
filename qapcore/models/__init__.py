"""The kinds of space. Each is a folder, and a line in `table.py`."""
