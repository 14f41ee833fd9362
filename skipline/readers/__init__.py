"""Reading what users write: values with units, and tables of air, entries, aerodynamics and bank."""
