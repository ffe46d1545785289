"""The joints of a FreeCAD assembly, which take the place of those that import infers."""
