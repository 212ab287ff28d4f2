"""Loops compiled by numba, whose machine code is kept from one run to the next where that can be done."""

import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit` with a cache. An account with no home has it in the temporary folder, or goes without."""

    def decorate(function: Callable[..., Any]) -> Any:
        # numba raises this when it finds no folder to write in.
        with suppress(RuntimeError):
            return numba.njit(cache=True, **options)(function)
        config: Any = numba.config
        usual = config.CACHE_DIR
        try:
            config.CACHE_DIR = str(_private_folder())
            return numba.njit(cache=True, **options)(function)
        except (OSError, RuntimeError):
            return numba.njit(**options)(function)
        finally:
            config.CACHE_DIR = usual

    return decorate


def _private_folder() -> Path:
    """A cache is code that will be run, so nobody else may have written in it."""
    # Windows has no user ids, and gives each account a temporary folder of its own.
    user = os.geteuid() if hasattr(os, "geteuid") else None
    folder = Path(tempfile.gettempdir(), f"oued-numba-{user or 0}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if user is not None and (found.st_uid != user or found.st_mode & (stat.S_IWGRP | stat.S_IWOTH)):
        raise PermissionError(f"{folder} is not this account's alone")
    return folder
