"""The kernels for `single`: searches over swaps, and branch and bound."""
