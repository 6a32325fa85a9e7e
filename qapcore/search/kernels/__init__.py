"""What all kernels use. A kernel allocates nothing, holds no lock, and returns after a given number of steps."""
