"""Settling each column's role, and reading its values by it."""
