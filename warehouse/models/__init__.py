"""A project's own models: the SQL and Python files of its folder `models`."""
