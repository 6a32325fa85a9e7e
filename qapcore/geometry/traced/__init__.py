"""What a floor has that was traced from a drawing: true lines and outlines beside its cells."""
