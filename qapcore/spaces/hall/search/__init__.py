"""The search, bound and checks of feasibility for a hall."""
