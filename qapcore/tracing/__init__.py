"""From the lines and texts of a drawing to a floor. It knows no file format."""
