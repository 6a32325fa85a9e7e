"""From the lines and texts of a drawing to a floor. It knows no file format but pictures.

`walls.walls_of` finds the walls and doors in a `Sketch`. `trace.trace` then finds the rooms, and
turns walls and rooms into the cells of a floor.
"""
