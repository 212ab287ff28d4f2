"""Dagster's parts: assets, checks, the schedule, the sensors, and the history of runs."""
