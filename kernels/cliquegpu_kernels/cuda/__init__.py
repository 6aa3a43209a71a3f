"""CUDA C++ kernels, and the Python that compiles and launches them."""
