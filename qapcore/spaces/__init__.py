"""The kinds of space. Each is a folder, and a line in `catalogue.py`."""

from qapcore.spaces.catalogue import build, model_named, model_names, new_space
