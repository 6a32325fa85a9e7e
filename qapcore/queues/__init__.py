"""Where people wait, and what more stations or more people would do to that."""
