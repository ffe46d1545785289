"""The Mechanism, its assumptions and its questions."""
