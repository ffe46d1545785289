"""Writing files safely: all of a set or none, under valid names, never over the user's work."""
