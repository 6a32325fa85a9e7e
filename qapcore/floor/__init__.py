"""Geometry: rectangles, drawn floors, pictures, walks and distances. It knows no station."""
