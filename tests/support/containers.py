"""The same values in each container that a user may hold them in. NaN becomes the container's own gap."""

import numpy as np
import pandas as pd
import polars as pl
import pytest


def _as_list(values):
    return np.where(np.isnan(values), None, values).tolist() if values.dtype.kind == "f" else values.tolist()


def _masked(values):
    """As read from NetCDF: a fill value lies under the mask."""
    if values.dtype.kind != "f":
        return values
    return np.ma.masked_array(np.nan_to_num(values, nan=-9999), np.isnan(values))


def _pandas(values):
    """Its index runs backwards, so that reading by label goes wrong."""
    if values.ndim > 2:
        return values
    made = (pd.Series if values.ndim == 1 else pd.DataFrame)(values, index=np.arange(len(values))[::-1])
    return made.astype("Float64") if values.dtype.kind == "f" else made


def _polars(values):
    if values.ndim > 2:
        return values
    if values.dtype.kind == "M":
        return pl.Series(values.astype("datetime64[us]"))
    made = pl.Series(values) if values.ndim == 1 else pl.DataFrame(values, orient="row")
    return made.fill_nan(None) if values.dtype.kind == "f" else made


def _read_only(values):
    frozen = values.copy()
    frozen.flags.writeable = False
    return frozen


in_each_container = pytest.mark.parametrize("held", [_as_list, _masked, _pandas, _polars, _read_only])
