"""Fragility curves, their libraries, the matching of classes to curves, and damage probabilities."""
