"""Planet, atmosphere, aerodynamics, heating and the equations of motion."""
