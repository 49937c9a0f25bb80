"""Finite-fault motions, the response of buildings to them, and ensembles of both."""
