"""Everyone's projects, in the server's memory and on its disk. Nothing here draws, or needs Streamlit.

A `Shelf` holds the projects of one browser or person. Each is an `Entry`, whose `History` is a list of `Version`s.
"""
