"""Each variable as a standard normal one and back: by its own law, or by a root, a logarithm or nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # its parts load when first used
from scipy import special

from oued.analytics.arrays import Floats
from oued.analytics.generators.monthly.laws import NODES, Laws, expected_scores, is_constant
from oued.analytics.generators.record import Site

_SHIFT_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Marginals:
    """Of years × 12 × sites, or of years × sites. `scores` has that shape, and the `laws` that order.

    `transformed_sd` and `filliben` are those of √rain, log flow and the other variables as they are.
    """

    laws: Laws
    scores: Floats
    transformed_sd: Floats
    filliben: Floats

    @classmethod
    def of(cls, values: Floats, sites: Sequence[Site], laws: str) -> "Marginals":
        columns = values.reshape(len(values), -1)
        scores, quantiles = np.full_like(columns, np.nan), np.empty((columns.shape[1], len(NODES)))
        sd, filliben = np.zeros(columns.shape[1]), np.full(columns.shape[1], np.nan)
        for rank, column in enumerate(columns.T):
            site, is_known = sites[rank % len(sites)], np.isfinite(column)
            sample = column[is_known]
            if is_constant(sample):
                scores[is_known, rank], quantiles[rank] = 0, sample[0]
                continue
            normal, quantiles[rank] = _transformed(sample, site)
            sd[rank] = normal.std(ddof=1)
            filliben[rank] = np.corrcoef(np.sort(normal), expected_scores(len(normal)))[0, 1]
            if laws == "own":
                normal = special.ndtri((scipy.stats.rankdata(sample) - 0.375) / (len(sample) + 0.25))
            scores[is_known, rank] = (normal - normal.mean()) / normal.std(ddof=1)
        shape = values.shape[1:]
        fitted = Laws.smoothed(columns) if laws == "own" else Laws(quantiles)
        return cls(fitted, scores.reshape(values.shape), sd.reshape(shape), filliben.reshape(shape))

    @property
    def tables(self) -> dict[str, Floats]:
        shape = self.filliben.shape
        mean, sd = self.laws.mean.reshape(shape), self.laws.sd.reshape(shape)
        return {"mean": mean, "sd": sd, "filliben_r": self.filliben}


def through(laws: Laws, scores: Floats) -> Floats:
    """The values of ... × 12 × sites."""
    return laws.from_normal(scores.reshape(*scores.shape[:-2], -1)).reshape(scores.shape)


def log_shift(flows: Floats) -> float:
    """What to add to flows so that they all have a logarithm: nothing, unless some are zero or negative."""
    least = float(np.nanmin(flows))
    return 0.0 if least > 0 else _SHIFT_SHARE * float(np.nanmean(flows - least)) - least


def _transformed(sample: Floats, site: Site) -> tuple[Floats, Floats]:
    """The sample as it is taken to be normal, and the law that this gives."""
    floor = -np.inf if site.allow_negative else 0
    if site.variable == "rain" and sample.min() >= 0:
        roots = np.sqrt(sample)
        return roots, np.maximum(_normal_like(roots), 0) ** 2
    if site.variable == "flow":
        shift = log_shift(sample)
        logs = np.log(sample + shift)
        return logs, np.maximum(np.exp(_normal_like(logs)) - shift, floor)
    return sample, np.maximum(_normal_like(sample), floor)


def _normal_like(sample: Floats) -> Floats:
    return sample.mean() + sample.std(ddof=1) * NODES
