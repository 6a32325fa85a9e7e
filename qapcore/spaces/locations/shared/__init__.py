"""The model `shared`, in which stations share locations, and its methods."""
