"""Named, placed parts from a STEP file, and what could not be read."""
