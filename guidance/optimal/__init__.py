"""Optimal trajectories: shooting, continuation, corridors and collocation."""
