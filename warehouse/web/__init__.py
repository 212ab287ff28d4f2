"""Sources that are web addresses."""
