"""Shapes for importers and exporters alike: the CAD kernel, meshes, sections and collisions."""
