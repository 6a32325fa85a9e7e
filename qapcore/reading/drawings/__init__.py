"""DXF, PDF and picture files to sketches, and those to a project's floors."""
