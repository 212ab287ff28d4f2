"""Checks of a reading as a whole."""
