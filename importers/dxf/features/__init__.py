"""Lines, plates, holes and signs among the shapes. Nothing here knows what moves."""
