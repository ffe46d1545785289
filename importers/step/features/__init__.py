"""Bores, shafts, flats and teeth of the parts, and the contacts between them."""
