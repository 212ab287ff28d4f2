"""What a task is made of: its inputs, its run and its workers. The analyses are written against these."""
