"""Levees: crest settlement, its damage levels, and their curves."""
