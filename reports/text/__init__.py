"""Plain text for the terminal and for Dagster's asset pages: tables, summaries and progress."""
