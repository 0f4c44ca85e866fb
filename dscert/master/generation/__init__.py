"""Column generation with stabilised duals."""
