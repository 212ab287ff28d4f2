"""The tasks that build a warehouse, and what runs them. Nothing here imports Dagster."""
