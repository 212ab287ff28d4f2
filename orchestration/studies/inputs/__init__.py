"""What several kinds of study read from the warehouse."""
