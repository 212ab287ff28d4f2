"""Running tasks on a working copy and publishing it, and drawing the report. Nothing here needs Dagster."""
