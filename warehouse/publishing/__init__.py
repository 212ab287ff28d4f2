"""One writer, its working copy, and the warehouses that it publishes."""
