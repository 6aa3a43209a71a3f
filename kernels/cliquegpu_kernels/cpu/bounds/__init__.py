"""The kernels of the linear relaxation."""
