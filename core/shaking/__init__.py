"""Intensity measures and the maps that give their values at sites."""
