"""How well each generator reproduces a record, how well it foresees unseen years, and which is best."""
