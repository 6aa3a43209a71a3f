"""What kernels are built from: vector operations, views of the arrays, and moves."""
