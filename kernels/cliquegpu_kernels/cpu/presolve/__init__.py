"""The kernels that make a problem smaller."""
