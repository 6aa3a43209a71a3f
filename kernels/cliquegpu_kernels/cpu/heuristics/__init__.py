"""The kernels that move walkers."""
