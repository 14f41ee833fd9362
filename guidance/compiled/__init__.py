"""Compilation support: the kernel cache, SIMD lanes and elementary functions on them."""
