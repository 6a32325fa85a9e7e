"""Methods for stations that take several locations."""
