"""The docks. They run algorithms and hold no science."""
