"""The runner, its clock and threads, what a method is, and the memetic loop. It knows no model."""
