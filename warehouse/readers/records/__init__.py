"""From the rows that a reader found to regular records and maxima."""
