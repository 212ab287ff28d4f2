"""The dates, times and durations of a table's rows."""
