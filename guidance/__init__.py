"""Physics, optimal trajectories and onboard guidance."""
