"""The error that the panel shows."""


class WorkbenchError(Exception):
    """Something cannot be done, for a reason that the user can act on."""
