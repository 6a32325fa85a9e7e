"""Kernels that more than one of these models use."""
