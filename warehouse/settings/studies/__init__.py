"""The declaration of each kind of study: its settings, and what the report, audit and exports take of it."""
