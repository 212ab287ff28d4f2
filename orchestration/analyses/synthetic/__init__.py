"""Generators at work on a warehouse: the records that they are fitted to, and every station's ensemble."""
