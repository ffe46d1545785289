"""A link as ten-node tetrahedra: its flexibility between its ports, and its stress.

The meshes come from a `Mesher`, which the importers provide.
"""
