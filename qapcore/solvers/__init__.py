"""The methods, the table that lists them, and the runner."""
