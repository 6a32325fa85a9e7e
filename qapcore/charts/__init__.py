"""Data in, Plotly figure out. Plans and simple charts are described first, so that slides can draw them too."""
