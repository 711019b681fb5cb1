"""The count model's posterior without NUTS: Laplace's approximation, mended where it is poor.

Left alone, its bands on growth are a fifth too narrow, since a mode sees nothing of the shocks'
heavy tails or of the doubt about the roughness.
"""

import numpy as np
from scipy.linalg.lapack import dposv

from pycovid.arrays import Floats
from pycovid.models.counts.curve import TAILS, growth_shocks
from pycovid.models.counts.problem import CountProblem

_BURN_IN = 30
_GRID = np.linspace(-2, 2, 41)  # of log roughness, around that of the mode
_FURTHEST = 10.0  # times the roughness
_NUDGE = 1e-5


def approximate_points(
    problem: CountProblem, mode: Floats, curvature: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """(draw, coordinate) points with no turn. `curvature` is over all but the log roughness.

    Everything but the prior on the shocks is taken to be Gaussian. The shocks are drawn first, and
    the rest follows them as it does in Laplace's approximation.
    """
    nudged = mode + _NUDGE * np.eye(len(mode) + 1, len(mode), -1)[:-1]
    near = growth_shocks(problem.values(nudged)["coefficient"].T, problem.spacing)
    at_mode, to_shocks = near[:, 0], (near[:, 1:] - near[:, :1]) / _NUDGE
    root = np.linalg.inv(np.linalg.cholesky(curvature))
    whitened = root @ to_shocks.T
    precision: Floats = np.linalg.inv(whitened.T @ whitened)
    shocks, log_roughness = _draw_shocks(
        at_mode, precision, mode[-1], problem.priors["prior_roughness"], count, rng
    )
    moves = rng.standard_normal((count, len(root))) @ root
    moves += (shocks - at_mode - moves @ to_shocks.T) @ precision @ whitened.T @ root
    return np.column_stack([mode[:-1] + moves, log_roughness])


def _draw_shocks(
    mode: Floats,
    precision: Floats,
    log_roughness: float,
    prior: Floats,
    count: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Shocks and log roughness, by Gibbs sampling: Student's t is a normal of uncertain precision.

    `mode` and `precision` are Laplace's for the shocks, with their prior at `log_roughness` in it.
    """
    spread = TAILS * np.exp(2 * log_roughness) + mode**2
    weights = (TAILS + 1) / spread
    values, vectors = np.linalg.eigh(precision - np.diag(weights * (1 - 2 * mode**2 / spread)))
    # A slope with no curvature to end it would carry heavy tails off without limit.
    least = np.abs((weights * mode) @ vectors) / (_FURTHEST * np.exp(log_roughness))
    root = vectors * np.sqrt(np.maximum(np.abs(values), least))
    known = root @ root.T  # what the reports say of the shocks

    sweeps = _BURN_IN + count
    pulls = known @ mode + weights * mode + rng.standard_normal((sweeps, len(mode))) @ root.T
    noise = rng.standard_normal(pulls.shape)
    chi_squares = rng.chisquare(TAILS + 1, pulls.shape)
    grid = log_roughness + _GRID
    widths = TAILS * np.exp(2 * grid)[:, None]
    odds = TAILS * len(mode) * grid - 0.5 * ((grid - np.log(prior[0])) / prior[1]) ** 2
    odds = odds + rng.gumbel(size=(sweeps, len(grid)))  # so that the highest is a draw
    shocks, chosen = np.empty(pulls.shape), np.empty(sweeps, int)
    for sweep in range(sweeps):
        pull = pulls[sweep] + np.sqrt(weights) * noise[sweep]
        shocks[sweep] = dposv(known + np.diag(weights), pull)[1]
        spreads = widths + shocks[sweep] ** 2
        chosen[sweep] = (odds[sweep] - (TAILS + 1) / 2 * np.log(spreads).sum(axis=1)).argmax()
        weights = chi_squares[sweep] / spreads[chosen[sweep]]
    return shocks[_BURN_IN:], grid[chosen[_BURN_IN:]]
