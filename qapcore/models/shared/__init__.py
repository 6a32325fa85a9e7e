"""Methods for stations that share locations."""
