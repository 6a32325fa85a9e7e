"""What drives the kernels: their arrays, first trees, final sizes, and one thread's runs."""
