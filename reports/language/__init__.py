"""English and French: the report's sentences, its names for things, and its numbers."""
