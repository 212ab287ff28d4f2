"""Fast ways through plain tables, and through the lines that were added to them."""
