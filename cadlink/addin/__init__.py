"""The FreeCAD add-in.

`workbench/` is the add-on itself, which `install` copies into FreeCAD. The other modules are its
far end: they run in cadlink's own Python, as the hidden commands of `cadlink addin`.
"""
