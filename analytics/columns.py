"""What the columns of a caller's table are called."""

from collections import Counter
from typing import Any


def column_names(table: Any, count: int, prefix: str = "") -> tuple[str, ...]:
    """Those of a pandas or polars frame, or a lone series' name. Other columns are numbered from 1."""
    names = [str(name) for name in getattr(table, "columns", ())]
    if count == 1 and not names and isinstance(name := getattr(table, "name", None), str) and name:
        names = [name]
    if twice := [name for name, times in Counter(names).items() if times > 1]:
        raise ValueError(f"two columns are called {twice[0]!r}: drop or rename one")
    return tuple(names or (f"{prefix}{rank + 1}" for rank in range(count)))
