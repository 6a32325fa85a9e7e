"""The true lines and outlines that a floor traced from a drawing keeps beside its cells."""
