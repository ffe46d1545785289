"""The Mechanism, with its assumptions and its questions."""
