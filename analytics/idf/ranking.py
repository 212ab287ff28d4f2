"""Every IDF model on one station, ranked by its fit to the table and by years it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.idf.at_site import AtSiteTable
from oued.analytics.idf.curves import Curve, check_table, fit_curves
from oued.analytics.idf.intensities import IntensityTable
from oued.analytics.idf.models import MODELS, model_named
from oued.analytics.idf.models.base import Estimate
from oued.analytics.idf.together import estimates_together
from oued.analytics.result import Result

_FOLDS = 5


@dataclass(frozen=True)
class HeldOut:
    """Quantile loss on years left out of the fit, as a share of each duration's mean maximum.

    `skill` is 1 − loss / that of the unsmoothed table: above 0 the model predicts better than the
    table it is fitted to. `is_tied_with_best` means within two standard errors, paired by year.
    """

    loss: float
    skill: float
    rank: int
    is_tied_with_best: bool


@dataclass(frozen=True, eq=False)
class ModelFit(Result):
    """One model's `curve`, and how well it fits the table.

    `slope` and `intercept` (mm/h) regress the model's intensities on the table's; `r2` is that line's.
    `rank` orders the sums of the ranks on these three and the RMSE. All four heed the short durations
    most, so `worst_error` gives the largest relative error of any cell.
    """

    curve: Curve
    rmse_mm_h: float
    r2: float
    slope: float
    intercept: float
    worst_error: float
    rank: int = 0
    held_out: HeldOut | None = None

    @property
    def model(self) -> str:
        return self.curve.model

    @property
    def parameters(self) -> dict[str, float]:
        return self.curve.parameters


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    """The models in `fits` by rank, or in `skipped` with a reason. `comparison["M4"]` gives one fit."""

    table: IntensityTable
    fits: tuple[ModelFit, ...]
    skipped: dict[str, str]
    notes: tuple[str, ...]

    def __getitem__(self, model: str) -> ModelFit:
        for fit in self.fits:
            if fit.model == model:
                return fit
        raise KeyError(self.skipped.get(model, f"{model} was not among the models compared"))

    @property
    def best(self) -> ModelFit | None:
        """The first curve with no defect: by held-out years where there are any, else by `rank`.

        A curve that ignores the return period, as M1 and M10 do, is no design curve and never wins.
        """
        sound = [fit for fit in self.fits if not fit.curve.defects and _heeds_period(fit.curve)]
        return min(sound, key=lambda fit: fit.held_out.rank if fit.held_out else np.inf, default=None)


def compare_models(
    table: IntensityTable, *, models: Sequence[str] | None = None, relative: bool = False
) -> Comparison:
    """Fit `models` (by default all of `MODELS`) to a table, and rank them.

    A table from `at_site_table` also gives the held-out ranking: five times over, table and models are
    fitted again without every fifth year. `relative` is as in `fit_curve`.

    table: an `IntensityTable`, in mm/h.
    models: names in `MODELS`.
    relative: whether to weigh relative errors, and not those in mm/h.

    >>> maxima_mm = np.random.default_rng(1).gumbel(20, 6, (30, 1)) * [0.6, 1, 1.6, 2]
    >>> ranked = compare_models(at_site_table(maxima_mm, [15, 60, 180, 360]), models=["M1", "M3"])
    >>> len(ranked.fits)
    2
    """
    check_table(table)
    return compare(Trial.of(table), models, relative=relative)


@dataclass(frozen=True, eq=False)
class Trial:
    """What one station's models are fitted to and judged on. `estimates` are those found ahead, by model."""

    table: IntensityTable
    folds: "_Folds | None"
    notes: tuple[str, ...]
    estimates: dict[str, list[Estimate]] = field(default_factory=dict)

    @classmethod
    def of(cls, table: IntensityTable) -> "Trial":
        if not isinstance(table, AtSiteTable):
            return cls(table, None, table.notes + table.defects)
        folds, notes = _Folds.of(table), table.notes + table.defects
        if folds is None:
            notes += ("too few years remain when a fifth are held out, so there is no held-out ranking",)
        return cls(table, folds, notes)

    @property
    def tables(self) -> list[IntensityTable]:
        return [self.table, *(self.folds.tables if self.folds else [])]


def fitted_ahead(trials: Sequence[Trial], models: Sequence[str] | None) -> list[Trial]:
    """The same trials, which `compare` now ranks several times sooner, if on absolute errors."""
    found = estimates_together([trial.tables for trial in trials], _names(models))
    return [replace(trial, estimates=estimates) for trial, estimates in zip(trials, found, strict=True)]


def compare(trial: Trial, models: Sequence[str] | None, *, relative: bool = False) -> Comparison:
    table, folds = trial.table, trial.folds
    fits, skipped, losses = [], {}, {}
    for name in _names(models):
        try:
            curve, *refitted = _fit_all(trial, name, relative)
            fits.append(_criteria(curve, table))
        except ValueError as refusal:
            skipped[name] = str(refusal)
            continue
        if folds and refitted:
            losses[name] = folds.yearly_loss([c.on_grid(table) for c in refitted])
    held_out = folds.ranked(losses) if folds else {}
    ranked = [
        replace(fits[index], rank=rank, held_out=held_out.get(fits[index].model))
        for rank, index in enumerate(_by_criteria(fits, table), 1)
    ]
    return Comparison(table, tuple(ranked), skipped, trial.notes)


def _names(models: Sequence[str] | None) -> list[str]:
    asked = MODELS if models is None else [models] if isinstance(models, str) else dict.fromkeys(models)
    return [model_named(name).name for name in asked]


def _fit_all(trial: Trial, name: str, relative: bool) -> list[Curve]:
    """A model that fails on a fold keeps its fit to the whole record."""
    known = None if relative else trial.estimates.get(name)
    try:
        return fit_curves(trial.tables, name, relative=relative, estimates=known)
    except ValueError:
        return fit_curves([trial.table], name, relative=relative)


def _criteria(curve: Curve, table: IntensityTable) -> ModelFit:
    known = np.isfinite(table.intensity_mm_h)
    observed, modelled = table.intensity_mm_h[known], curve.on_grid(table)[known]
    if np.ptp(observed) == 0 or not 0 < np.ptp(modelled) < np.inf:
        raise ValueError(f"the table or {curve.model} is flat, so they cannot be compared: check the table")
    (variance, covariance), (_, model_variance) = np.cov(observed, modelled)
    slope = float(covariance / variance)
    return ModelFit(
        curve,
        rmse_mm_h=float(np.sqrt(np.mean((modelled - observed) ** 2))),
        r2=min(float(slope * covariance / model_variance), 1.0),
        slope=slope,
        intercept=float(modelled.mean() - slope * observed.mean()),
        worst_error=float(np.abs(modelled / observed - 1).max()),
    )


def _by_criteria(fits: list[ModelFit], table: IntensityTable) -> list[int]:
    """Indices from best to worst. Equal scores share a rank; RMSE, then the registry, breaks a tie."""
    unit = np.nanmean(table.intensity_mm_h)
    scores = [(f.rmse_mm_h / unit, 1 - f.r2, abs(f.slope - 1), abs(f.intercept) / unit) for f in fits]
    faults = np.array(scores).reshape(-1, 4)
    beaten_by = (faults[None] < faults[:, None] - 1e-6).sum(axis=1)
    return np.lexsort((beaten_by[:, 0], beaten_by.sum(axis=1))).tolist()


def _heeds_period(curve: Curve) -> bool:
    years = curve.return_periods
    return len(years) == 1 or bool(np.ptp(curve.intensity_at(curve.offered_min[0], years)) > 0)


@dataclass(frozen=True, eq=False)
class _Folds:
    """`tables[k]` is fitted without the years whose `fold` is k; `intensities[year, duration]` are all."""

    tables: list[IntensityTable]
    fold: np.ndarray
    intensities: Floats

    @classmethod
    def of(cls, table: AtSiteTable) -> "_Folds | None":
        years = np.flatnonzero(np.isfinite(table.maxima_mm).any(axis=1))
        fold = np.arange(years.size) % _FOLDS
        try:
            tables = [table.without(years[fold == left_out]) for left_out in range(_FOLDS)]
        except ValueError:
            return None
        if any(rest.durations_min.size < table.durations_min.size for rest in tables):
            return None
        return cls(tables, fold, table.maxima_mm[years] * 60 / table.durations_min)

    def yearly_loss(self, predicted: list[Floats]) -> Floats:
        """The pinball loss (Koenker and Bassett 1978), which only the true quantile minimises."""
        misses = self.intensities[:, None] - np.array(predicted).mT[self.fold]
        probability = 1 - 1 / self.tables[0].return_periods[:, None]
        loss = misses * (probability - (misses < 0)) / np.nanmean(self.intensities, axis=0)
        return np.nanmean(loss, axis=(1, 2))

    def ranked(self, losses: dict[str, Floats]) -> dict[str, HeldOut]:
        reference = self.yearly_loss([table.intensity_mm_h for table in self.tables]).mean()
        finite = [name for name, loss in losses.items() if np.isfinite(loss).all()]
        order = sorted(finite, key=lambda name: round(losses[name].mean(), 7))
        results = {}
        for rank, name in enumerate(order, 1):
            loss, gap = float(losses[name].mean()), losses[name] - losses[order[0]]
            is_tied = gap.mean() <= 2 * gap.std(ddof=1) / np.sqrt(gap.size) + 1e-7
            results[name] = HeldOut(loss, float(1 - loss / reference), rank, bool(is_tied))
        return results
