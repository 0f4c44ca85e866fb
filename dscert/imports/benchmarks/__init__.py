"""Public benchmarks of duty scheduling."""
