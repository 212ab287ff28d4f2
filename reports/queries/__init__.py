"""What pages and figures read from the warehouse."""
