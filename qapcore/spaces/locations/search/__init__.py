"""What the searches of all three models with given locations share."""
