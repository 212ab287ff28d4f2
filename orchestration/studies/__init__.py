"""The task of each kind of study, in a module named after its section of `oued.toml`."""
