"""Speed, memory and size. Run from the checkout, as `python -m benchmarks [GROUP ...]`."""
