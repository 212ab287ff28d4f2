"""Opening files and archives, within their limits."""
