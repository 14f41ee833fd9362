"""Plots, kept apart from the physics."""
