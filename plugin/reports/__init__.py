"""Charts and map images."""
