"""Finding the header and the titles, and what their words mean."""
