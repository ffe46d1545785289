"""Curves, circles, texts and dimensions from a DXF file, and what could not be read."""
