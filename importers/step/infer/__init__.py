"""Which parts make one link, and the joints between the links."""
