"""The CUDA kernels that move walkers, and the launches of those that need their own."""
