"""The methods that rest on a straight line: regression, with noise or without, Fiering's, and MOVE."""

import numpy as np
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.hydrology.infilling.links import Link
from oued.analytics.hydrology.infilling.series import Series

# A month's residual variance leans on the whole year's as if that were this many more years of its own.
_LEANING_YEARS = 10
# A month needs more years than this for a stretch of its own, which has half its weight at twice as many.
_STRETCH_YEARS = 3
_MOST_STRETCH = 3.0
_MOST_MEMORY = 0.995


def along_line(series: Series, link: Link, method: str, noise: Floats, level: float) -> Floats:
    """The values, lower bounds and upper bounds of the link's gaps. `noise` is normal, for every step."""
    gaps, sd = link.gaps, _residual_sd(series, link)
    centre, left, drawn = link.cycle[gaps] + link.signal[gaps], np.ones(len(gaps)), noise[gaps]
    if method == "fiering":
        expected, left, drawn = _bridged(link.residuals / sd, link, noise)
        centre = centre + sd[gaps] * expected
    reach = special.stdtrit(link.freedom, (1 + level) / 2) * sd[gaps] * np.sqrt(left + link.leverage[gaps])
    if method == "regression":
        values = series.mean_of(centre, sd[gaps])
    elif method in ("move1", "move2"):
        values = series.unscaled(link.cycle[gaps] + _stretched(series, link, method))
    else:
        values = series.unscaled(centre + sd[gaps] * drawn)
    return np.array([values, series.unscaled(centre - reach), series.unscaled(centre + reach)])


def _residual_sd(series: Series, link: Link) -> Floats:
    """For every step: summer storms are less alike than winter rain."""
    squares = link.residuals[link.shared] ** 2
    pooled = squares.sum() / link.freedom
    squares *= np.count_nonzero(squares) / link.freedom
    season, leaning = series.season[link.shared], _LEANING_YEARS * (3 if series.step == "day" else 1)
    sums, counts = np.bincount(season, squares, 12), np.bincount(season, minlength=12)
    is_dry = np.bincount(season, link.signal[link.shared] != 0, 12) + sums == 0
    variance = np.where(is_dry & (counts >= leaning), 0, (sums + leaning * pooled) / (counts + leaning))
    return np.sqrt(np.maximum(variance, 1e-300))[series.season]


def _bridged(known: Floats, link: Link, noise: Floats) -> tuple[Floats, Floats, Floats]:
    """A lag-one residual across each gap, tied to the `known` ones at its two ends.

    Gives its expected value, the share of its variance that is left, and a draw of its departure.
    """
    from scipy.signal import lfilter

    products, squares = known[1:] * known[:-1], np.nanmean(known**2)
    memory = np.nansum(products) / max(np.isfinite(products).sum() * squares, 1e-300)
    memory = float(np.clip(memory, 0, _MOST_MEMORY))
    path = lfilter([1], [1, -memory], np.r_[noise[0], np.sqrt(1 - memory**2) * noise[1:]])
    place = np.searchsorted(link.shared, link.gaps)
    before, after = (
        link.shared[np.maximum(place - 1, 0)],
        link.shared[np.minimum(place, len(link.shared) - 1)],
    )
    back = np.where(before < link.gaps, memory ** np.abs(link.gaps - before), 0)
    ahead = np.where(after > link.gaps, memory ** np.abs(after - link.gaps), 0)
    on_before, on_after = np.array([back * (1 - ahead**2), ahead * (1 - back**2)]) / (1 - (back * ahead) ** 2)
    return (
        on_before * known[before] + on_after * known[after],
        1 - on_before * back - on_after * ahead,
        path[link.gaps] - on_before * path[before] - on_after * path[after],
    )


def _stretched(series: Series, link: Link, method: str) -> Floats:
    """Hirsch's (1982) lines, with the regression's signal as the long series.

    MOVE.1 keeps the variance of the shared steps. MOVE.2 keeps Matalas and Jacobs's (1964) estimate of the
    mean and variance over the shared steps and the gaps together.
    """
    shared, added = link.signal[link.shared], link.signal[link.gaps]
    explained, left = shared @ shared, np.nansum(link.residuals**2)
    seasonal = _seasonal_stretch(series, link)[series.season[link.gaps]]
    if method == "move1":
        return added * np.sqrt(1 + left / explained) * seasonal
    whole = np.concatenate([shared, added])
    size = link.freedom + 2
    noise = left * len(added) * (size - 4) / ((size - 3) * (size - 2))
    spread = ((whole - whole.mean()) ** 2).sum()
    return whole.mean() + (added - whole.mean()) * np.sqrt((spread + left + noise) / spread) * seasonal


def _seasonal_stretch(series: Series, link: Link) -> Floats:
    """Each month's stretch over the whole year's: two rivers' snows need not melt in the same months.

    Between rain gauges the months differ by little more than chance, so they keep one stretch.
    """
    if series.variable == "rain":
        return np.ones(12)
    signal, season = link.signal[link.shared], series.season[link.shared]
    own = np.bincount(season, (signal + link.residuals[link.shared]) ** 2, 12)
    explained = np.bincount(season, signal**2, 12)
    varies = explained > 1e-12 * explained.sum()
    ratios = np.divide(own / own.sum(), explained / explained.sum(), out=np.ones(12), where=varies)
    years = np.bincount(season, minlength=12) / (30 if series.step == "day" else 1)
    weights = 1 - _STRETCH_YEARS / np.maximum(years, _STRETCH_YEARS)
    return np.asarray(np.clip(np.sqrt(ratios), 1 / _MOST_STRETCH, _MOST_STRETCH) ** weights)
