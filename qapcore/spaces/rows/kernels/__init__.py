"""The compiled parts of the searches in rows."""
