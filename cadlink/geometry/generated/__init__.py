"""Solids for links that have none of their own. They are meshed without the CAD kernel."""
