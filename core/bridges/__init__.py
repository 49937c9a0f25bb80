"""Bridges: Hazus classes from an inventory, and losses of function from components."""
