"""Convergence, judged by ArviZ. The only module that knows its two generations."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pycovid.arrays import Floats
from pycovid.sampling.screening import suspects

MAX_RHAT = 1.05
MIN_ESS = 200


@dataclass(frozen=True)
class Diagnostics:
    """The worst rank-normalised split R-hat and bulk ESS. Both are NaN without sampling."""

    rhat_max: float = np.nan
    ess_min: float = np.nan
    divergences: int = 0

    @property
    def converged(self) -> bool:
        return self.rhat_max <= MAX_RHAT and self.ess_min >= MIN_ESS


def diagnose(draws: Floats, divergences: int = 0) -> Diagnostics:
    """Judge (chain, draw, quantity) draws by their worst quantity."""
    arviz = _arviz()
    # A trend that has underflowed to 0 has no growth rate, and nothing to converge on.
    usable = np.isfinite(draws).all(axis=(0, 1)) & (np.ptp(draws, axis=(0, 1)) > 0)
    columns = np.moveaxis(draws[..., usable], -1, 0).copy()
    if not len(columns):
        return Diagnostics(np.inf, 0.0, divergences)
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = columns[suspects(columns)]
        rhat = max(np.nan_to_num(arviz.rhat(column), nan=np.inf) for column in columns)
        ess = min(np.nan_to_num(arviz.ess(column, method="bulk")) for column in columns)
    return Diagnostics(float(rhat), float(ess), divergences)


def to_arviz(groups: Mapping[str, Any]) -> Any:
    """Datasets as ArviZ's container: InferenceData before version 1, a DataTree since."""
    arviz = _arviz()
    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(**groups)
    from xarray import DataTree

    return DataTree.from_dict(dict(groups))


def _arviz() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # 0.23 announces version 1 on import
        import arviz
    return arviz
