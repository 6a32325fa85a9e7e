"""The kernels of the simulated annealing for `spread`: its state, its moves and its main loop."""
