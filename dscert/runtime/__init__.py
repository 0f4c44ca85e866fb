"""What long work runs on: compiled kernels, threads, and the way to stop them."""
