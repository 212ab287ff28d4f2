"""Every task of a warehouse, in order, and which of them are stale."""
