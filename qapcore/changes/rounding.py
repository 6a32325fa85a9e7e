"""Rounding of the numbers that a change works out, so that they show and save cleanly."""


def without_float_noise(value: float) -> float:
    """Round to 12 significant digits, which removes the noise of binary fractions."""
    return float(f"{value:.12g}")
