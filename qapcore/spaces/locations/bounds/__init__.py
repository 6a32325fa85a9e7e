"""Strong lower bounds where each station takes one location, and the proof built on them."""
