"""Kernels that more than one of the models `single`, `shared` and `spread` use."""
