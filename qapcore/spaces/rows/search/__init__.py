"""The searches, bounds and checks of feasibility for rows."""
