"""Writing files safely: under names that every system takes, and never half written."""
