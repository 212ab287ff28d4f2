"""Generators at work on a warehouse: every station's ensemble, and the studies."""
