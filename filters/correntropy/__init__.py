"""The paper: Algorithms 1, 1a and 1b, and the kernels that weigh a measurement."""
