"""Arguments that count something."""

from numbers import Integral


def require_count(name: str, value: object) -> None:
    if not isinstance(value, Integral) or int(value) < 1:
        raise ValueError(f"{name} is a whole number from 1, not {value!r}")
