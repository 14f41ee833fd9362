"""Measuring what the manual claims, and writing its tables."""
