"""Integer programs for all three models."""
