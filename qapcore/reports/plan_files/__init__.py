"""The plan by itself: for CAD, and on paper to scale."""
