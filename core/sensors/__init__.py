"""Where a few sensors tell most, and the whole city from their readings."""
