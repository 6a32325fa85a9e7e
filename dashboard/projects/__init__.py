"""Everyone's projects, in the server's memory and on its disk. Nothing here needs Streamlit.

A `Shelf` holds the projects of one owner, who is a browser or a person. Each project is a
`ProjectEntry`, whose `History` is a list of `Version`s.
"""
