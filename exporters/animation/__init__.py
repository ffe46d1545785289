"""The motion as one animated file."""
