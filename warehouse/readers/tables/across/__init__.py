"""Tables with months, days, hours or years across their columns."""
