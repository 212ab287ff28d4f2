"""From the sources' files to the `raw` schema."""
