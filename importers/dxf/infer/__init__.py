"""Candidate readings of the features as a linkage, each with a cost and its reasons."""
