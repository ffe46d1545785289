"""Links and joints from a STEP assembly. Importing this package loads the CAD kernel.

`read` gives placed parts, `features` their bores, shafts, flats and teeth, `infer` the reading of
least cost with its alternatives, and `build` the Mechanism with its questions.
"""

from cadlink.importers.step.reader import read_assembly, read_step

__all__ = ["read_assembly", "read_step"]
