"""The sites of a region, by their L-moments."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Self

import numpy as np
import scipy  # its parts load when first used
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from oued.analytics.arrays import Floats, floats
from oued.analytics.frequency.samples import SMALLEST_SAMPLE
from oued.analytics.frequency.shared_storms import pair_correlations

_COLUMNS = ("years", "mean", "l_cv", "l_skewness", "l_kurtosis")
_LARGEST_CORRELATION = 0.99


@dataclass(frozen=True, eq=False)
class Sites:
    """A table of sample L-moments with an entry for each site, as published or from `from_records`.

    years: the length of each record, in years.
    mean: each site's, in any one unit.
    l_cv, l_skewness, l_kurtosis: each site's L-moment ratios, without a unit.
    names: the sites'.
    correlation: the mean correlation between two sites' values of one year. None if it is not known.
    is_measured: years × sites, to tell which records overlap. Without it they all end in the same year.

    >>> sites = Sites([30, 45], [120, 310], [0.25, 0.22], [0.18, 0.2], [0.15, 0.14], names=["ford", "gorge"])
    """

    years: Floats
    mean: Floats
    l_cv: Floats
    l_skewness: Floats
    l_kurtosis: Floats
    _: KW_ONLY
    names: Sequence[str] = ()
    correlation: float | None = None
    is_measured: NDArray[np.bool_] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        columns = {name: floats(getattr(self, name)).copy() for name in _COLUMNS}
        count = columns["years"].size
        if any(column.shape != (count,) for column in columns.values()):
            raise ValueError(f"give each site its {', '.join(_COLUMNS)}, as columns of one length")
        if count < 2:
            raise ValueError("a region needs two sites or more")
        for name, value in (columns | {"names": site_names(self.names, count)}).items():
            object.__setattr__(self, name, value)
        is_whole = np.isfinite(self.years) & (self.years == self.years.round())
        for name, is_right, remedy in (
            ("years", is_whole & (self.years >= SMALLEST_SAMPLE), f"whole, and {SMALLEST_SAMPLE} or more"),
            ("mean", np.isfinite(self.mean) & (self.mean > 0), "above zero"),
            ("l_cv", (self.l_cv > 0) & (self.l_cv <= 1), "between 0 and 1, the L-scale over the mean"),
            ("l_skewness", np.abs(self.l_skewness) <= 1, "between −1 and 1"),
            ("l_kurtosis", np.abs(self.l_kurtosis) <= 1.5, "a ratio to the L-scale, at most 1"),
        ):
            for site in np.flatnonzero(~is_right)[:1]:
                raise ValueError(
                    f"site {self.names[site]} has {name} = {columns[name][site]:g}: it must be {remedy}"
                )
        if self.correlation is not None and not 0 <= self.correlation < 1:
            raise ValueError(f"the correlation is {self.correlation:g}: give one from 0 to under 1")
        if self.is_measured is not None:
            is_measured = floats(self.is_measured) > 0
            if not np.array_equal(is_measured.sum(axis=0), self.years):
                raise ValueError("is_measured needs a column a site, true in as many rows as its years")
            object.__setattr__(self, "is_measured", is_measured)

    @classmethod
    def from_records(cls, records: ArrayLike, *, names: Sequence[str] = ()) -> Self:
        """From one value a year, years × sites, NaN where one is missing. A frame's columns name them.

        records: the values, such as annual peaks in m³/s.
        names: those of the sites.

        >>> peaks_m3_s = np.random.default_rng(1).gumbel(100, 30, (35, 2))
        >>> Sites.from_records(peaks_m3_s, names=["ford", "gorge"]).years.tolist()
        [35.0, 35.0]
        """
        values, names = checked_records(records, names)
        for name, record in zip(names, values.T, strict=True):
            if reason := refusal(record):
                raise ValueError(f"site {name}: {reason}")
        is_measured = ~np.isnan(values)
        years = is_measured.sum(axis=0)
        ordered = np.nan_to_num(np.sort(values.T, axis=1))[:, : years.max()]
        l1, l2, l3, l4 = np.einsum("sy,syr->rs", ordered, lmoment_weights(years))
        # Rounding can carry a record of one flood among zeros just past 1.
        l_cv, l_skewness = np.minimum(l2 / l1, 1), np.clip(l3 / l2, -1, 1)
        return cls(
            years,
            l1,
            l_cv,
            l_skewness,
            l4 / l2,
            names=names,
            correlation=_mean_correlation(values),
            is_measured=is_measured,
        )

    def __len__(self) -> int:
        return len(self.years)

    @property
    def ratios(self) -> Floats:
        """Internal. Sites × (L-CV, L-skewness, L-kurtosis)."""
        return np.column_stack([self.l_cv, self.l_skewness, self.l_kurtosis])

    @property
    def weights(self) -> Floats:
        """Internal."""
        return self.years / self.years.sum()

    @property
    def regional_ratios(self) -> Floats:
        """L-CV, L-skewness and L-kurtosis, each averaged in proportion to the record lengths."""
        return self.weights @ self.ratios


def site_names(names: Sequence[str], count: int) -> tuple[str, ...]:
    if len(names) not in (0, count):
        raise ValueError(f"there are {len(names)} names for {count} sites: give one for each")
    texts = tuple(map(str, names if len(names) else range(1, count + 1)))
    if len(set(texts)) < count:
        raise ValueError(f"two sites are named {max(texts, key=texts.count)}: rename one")
    return texts


def checked_records(records: ArrayLike, names: Sequence[str]) -> tuple[Floats, tuple[str, ...]]:
    values = floats(records)
    if values.ndim != 2 or not values.size:
        raise ValueError("give the records as a table with a row a year and a column a site, NaN in the gaps")
    return values, site_names(names if len(names) else getattr(records, "columns", ()), values.shape[1])


def refusal(record: Floats, min_years: int = SMALLEST_SAMPLE) -> str | None:
    """Why a record cannot be divided by its mean and pooled, if it cannot."""
    values = record[~np.isnan(record)]
    if len(values) < min_years:
        return f"{len(values)} usable year(s), and {min_years} are needed"
    if values.min() < 0 or np.isinf(values.max()):
        return "a value is negative or infinite: correct it, or make it missing"
    if np.ptp(values) <= 1e-10 * values.max():
        return f"its values all equal {values[0]:g}"
    return None


def lmoment_weights(years: ArrayLike) -> Floats:
    """Sites × ranks × 4: what turns sorted values into unbiased l1 to l4 (Hosking 1990). 0 past a record."""
    size = np.asarray(years, dtype=float)[:, None]
    rank = np.arange(size.max())
    first = rank / (size - 1)
    second = first * (rank - 1) / (size - 2)
    third = second * (rank - 2) / (size - 3)
    terms = (
        1 + 0 * first,
        2 * first - 1,
        6 * (second - first) + 1,
        20 * third - 30 * second + 12 * first - 1,
    )
    return np.stack(terms, axis=-1) * ((rank < size) / size)[..., None]


def _mean_correlation(values: Floats) -> float | None:
    """That of the normal scores, so that one great storm does not decide it."""
    ranks = scipy.stats.rankdata(values, axis=0, nan_policy="omit")
    correlations, counts = pair_correlations(ndtri(ranks / (np.isfinite(values).sum(axis=0) + 1)))
    if not counts.any():
        return None
    return float(np.clip(np.average(correlations, weights=counts), 0, _LARGEST_CORRELATION))
