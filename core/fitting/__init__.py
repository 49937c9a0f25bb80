"""Fragility curves fitted to analyses and surveys, for one building or for a whole city at once."""
