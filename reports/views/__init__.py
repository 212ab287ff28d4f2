"""How the results of `oued.analytics` show themselves. Each of its packages has a module of its name here."""
