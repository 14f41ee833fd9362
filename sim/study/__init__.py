"""Monte Carlo studies: chunks of cases, the folder that keeps them, and their statistics."""
