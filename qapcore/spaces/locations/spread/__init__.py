"""The model `spread`, in which a station takes several locations, and its methods."""
