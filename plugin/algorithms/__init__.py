"""Processing algorithms: the one way to run anything."""
