"""NUTS from the modes, for as long as it takes to converge, within a bound."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pycovid.arrays import Bools, Floats
from pycovid.errors import FitError
from pycovid.flags import Flag
from pycovid.sampling.diagnostics import (
    THOROUGH,
    USUAL,
    Diagnostics,
    Standard,
    diagnose,
    moved_by_divergences,
)
from pycovid.sampling.engines.base import Chains, Engine, Run, gather
from pycovid.sampling.engines.embedded import Density, Mode
from pycovid.sampling.metric import covariance_at_mode, metric_from_draws
from pycovid.sampling.reweighting import reweighted

Watch = Callable[[dict[str, Floats]], Floats]
Variables = Callable[[Floats], dict[str, Floats]]

CHAINS = 4
_PILOT_DRAWS = 50
_NEAR_BEST = 3.0  # of log density: a mode this close to the best gets a chain
_APART_RHAT = 1.2
_RULED_OUT = 10.0  # of log mass: a chain's own is too rough to dismiss one that is closer
_THOROUGH_EFFORT = 6  # times the usual bound on gradients
_REWEIGHTING_COST = 3  # gradients a draw
_SOME_DIVERGENCES, _MANY_DIVERGENCES = 0.02, 0.1  # of steps


@dataclass(frozen=True)
class NutsSettings:
    """How finely NUTS steps. The defaults give most effective draws a gradient on the trends."""

    warmup: int = 25
    target_acceptance: float = 0.7
    max_depth: int = 6
    first_draws: int = 150
    kept_draws: int = 500  # a chain; longer ones are thinned
    reweights: bool = False  # see reweighting.py; for a few dozen parameters, with `variables`
    approximate_checks: bool = False  # for a fit that is quicker than importing ArviZ

    def thorough(self) -> "NutsSettings":
        """Smaller steps, and enough draws for R-hat to reach 1.01 on the worst of many days."""
        return replace(
            self,
            warmup=100,
            target_acceptance=max(self.target_acceptance, 0.9),
            max_depth=self.max_depth + 2,
            first_draws=max(self.first_draws, 500),
            kept_draws=1000,
        )


@dataclass(frozen=True, eq=False)
class Posterior:
    """Draws by variable, as (chain, draw, ...) arrays."""

    values: dict[str, Floats]
    diagnostics: Diagnostics
    engine: str
    flags: tuple[Flag, ...] = ()
    rivals: tuple[dict[str, Floats], ...] = ()  # draws of likely modes that were left out

    @property
    def flat(self) -> dict[str, Floats]:
        return join_chains(self.values)


def join_chains(values: dict[str, Floats]) -> dict[str, Floats]:
    return {name: draws.reshape(-1, *draws.shape[2:]) for name, draws in values.items()}


def sample_posterior(
    density: Density,
    modes: Sequence[Mode],
    watch: Watch,
    *,
    engine: Engine,
    seed: int,
    cores: int = 1,
    quick: bool = False,
    thorough: bool = False,
    covariance: Floats | None = None,
    max_gradients: int = 400_000,
    nuts: NutsSettings | None = None,
    variables: Variables | None = None,
    progress: Callable[[str], None] = lambda message: None,
) -> Posterior:
    """Sample until every column of `watch(draws)` has converged, or the gradients are spent.

    The bound counts gradients, not seconds, so that a seed gives the same result on any machine.
    `covariance` replaces the Hessian as the first metric. `quick` stops after a short pilot run,
    and `thorough` holds the draws to Stan's own standard.
    `variables` makes the draws from (draw, coordinate) points, in place of the program's own.
    """
    nuts, standard = nuts or NutsSettings(), USUAL
    if thorough:
        nuts, standard, max_gradients = nuts.thorough(), THOROUGH, _THOROUGH_EFFORT * max_gradients

    def values_of(chains: Chains, draws: Floats) -> dict[str, Floats]:
        if variables is None:
            return gather(chains.names, draws)
        made = variables(draws[..., : density.size].reshape(-1, density.size))
        return {name: one.reshape(draws.shape[:-1] + one.shape[1:]) for name, one in made.items()}

    def judged(chains: Chains, draws: Floats) -> tuple[dict[str, Floats], Floats, Diagnostics]:
        values = values_of(chains, draws)
        watched = watch(join_chains(values))
        by_chain = watched.reshape(CHAINS, -1, watched.shape[-1])
        checks = diagnose(by_chain, int(chains.divergent.sum()), nuts.approximate_checks)
        return values, watched, checks

    near = near_best(modes)[: 1 if quick else 3]
    sampler = _Sampler(density, near, covariance, engine, nuts, seed, cores)
    progress("warming up")
    pilot = sampler.advance(_PILOT_DRAWS, nuts.max_depth - 1)
    if quick:
        return Posterior(values_of(pilot, pilot.values), Diagnostics(), engine.label, (_QUICK,))

    rivals: list[dict[str, Floats]] = []
    kept, latest = None, pilot
    draws, regrouped = nuts.first_draws, False
    while True:
        progress("sampling" if kept is None else "sampling for longer")
        sampler.adapt(kept or latest)
        latest = sampler.advance(draws, nuts.max_depth, retune=kept is None)
        kept = _joined(kept, latest)
        length = kept.values.shape[1]
        thinned = np.s_[:, :: -(-length // nuts.kept_draws)]
        values, watched, diagnostics = judged(kept, kept.values[thinned])
        if nuts.reweights and not diagnostics.meets(standard):
            other, _, checks = judged(kept, sampler.reweigh(kept.values[thinned]))
            if checks.share_of_ess(standard) > diagnostics.share_of_ess(standard):
                values, diagnostics = other, checks
        room = int((max_gradients - sampler.gradients) / (CHAINS * latest.leapfrogs.mean()))
        needed = length * (1.15 / max(diagnostics.share_of_ess(standard), 0.005) - 1)
        hopeless = regrouped and sampler.gradients > max_gradients / 3 and needed > 4 * room
        if diagnostics.meets(standard) or hopeless or room < length / 8:
            break
        if diagnostics.rhat_max > _APART_RHAT and not regrouped and length > nuts.first_draws:
            rivals = [values_of(kept, kept.values[chain]) for chain in sampler.regroup(kept)]
            latest, kept, regrouped = sampler.advance(_PILOT_DRAWS, nuts.max_depth), None, True
            continue
        draws = min(int(np.clip(needed, 0.25 * length, 0.75 * length)), room)

    flags = tuple(_flags(diagnostics, standard, watched, kept.divergent[thinned].ravel()))
    return Posterior(values, diagnostics, engine.label, flags, tuple(rivals))


def near_best(modes: Sequence[Mode]) -> list[Mode]:
    """The modes that are worth a chain, best first."""
    ranked = sorted(modes, key=lambda mode: -mode.log_density)
    return [mode for mode in ranked if mode.log_density > ranked[0].log_density - _NEAR_BEST]


class _Sampler:
    """Where the chains are. Those that began at the same mode share a metric."""

    def __init__(
        self,
        density: Density,
        modes: Sequence[Mode],
        covariance: Floats | None,
        engine: Engine,
        nuts: NutsSettings,
        seed: int,
        cores: int,
    ) -> None:
        self._density, self._engine, self._nuts, self._cores = density, engine, nuts, cores
        self._rng = np.random.default_rng(seed)
        self._groups = np.arange(CHAINS) % len(modes)
        self._points = np.array([mode.point for mode in modes])[self._groups]
        first = [
            covariance_at_mode(density, mode.point) if covariance is None else covariance
            for mode in modes
        ]
        self._metrics = np.array(first)[self._groups]
        self._step_size = 0.3
        self.gradients = 0

    def advance(self, draws: int, max_depth: int, retune: bool = True) -> Chains:
        """Without `retune`, all take the median step size, which is steadier than each one's."""
        run = Run(
            starts=self._points,
            inverse_metrics=self._metrics,
            step_size=self._step_size,
            warmup=self._nuts.warmup if retune else 0,
            draws=draws,
            seed=int(self._rng.integers(1, 2**31 - 1)),
            target_acceptance=self._nuts.target_acceptance,
            max_depth=max_depth,
            cores=self._cores,
        )
        chains = _mended(self._engine.sample(self._density.target, run))
        self._points = chains.values[:, -1, : self._density.size]
        self._step_size = float(np.median(chains.step_sizes))
        if chains.divergent.mean() > _SOME_DIVERGENCES:
            self._step_size *= 0.7  # a chain can stick where steps are too long
        self.gradients += int(chains.leapfrogs.mean() * CHAINS * (run.warmup + draws))
        return chains

    def reweigh(self, draws: Floats) -> Floats:
        self.gradients += _REWEIGHTING_COST * CHAINS * draws.shape[1]
        return reweighted(self._density, draws[..., : self._density.size], self._rng)

    def adapt(self, chains: Chains) -> None:
        size = self._density.size
        for group in np.unique(self._groups):
            members = self._groups == group
            draws = chains.values[members, :, :size].reshape(-1, size)
            guess = self._metrics[members][0]
            self._metrics[members] = metric_from_draws(self._density, draws, guess)

    def regroup(self, chains: Chains) -> list[int]:
        """Move chains that will not meet to the likeliest one's mode. Returns its rivals."""
        points = chains.values[..., : self._density.size]
        metrics = [
            metric_from_draws(self._density, draws, guess)
            for draws, guess in zip(points, self._metrics, strict=True)
        ]
        log_mass = chains.log_density.mean(axis=1) + np.linalg.slogdet(metrics)[1] / 2
        best = int(np.argmax(log_mass))
        self._points = points[best, self._rng.choice(points.shape[1], CHAINS, replace=False)]
        self._metrics[:] = metrics[best]
        self._groups[:] = 0
        likely = np.flatnonzero(log_mass > log_mass[best] - _RULED_OUT)
        return [chain for chain in likely.tolist() if chain != best]


def _mended(chains: Chains) -> Chains:
    """Treat a draw that Stan could not write as a step that broke down: the chain stays put.

    At the edge of a density, rounding can let a point be accepted and then come out as NaN.
    """
    written = ~np.isnan(chains.values).any(axis=-1)
    if not np.all(np.any(written, axis=1)):
        raise FitError("The sampler found no usable draws. Try another `seed` or `model`.")
    first = written.argmax(axis=1)[:, None]
    source = np.maximum.accumulate(np.where(written, np.arange(written.shape[1]), first), axis=1)
    rows = np.arange(len(source))[:, None]
    return replace(
        chains,
        values=chains.values[rows, source],
        log_density=chains.log_density[rows, source],
        divergent=chains.divergent | ~written,
    )


def _joined(earlier: Chains | None, later: Chains) -> Chains:
    if earlier is None:
        return later
    by_draw = ("values", "log_density", "divergent", "leapfrogs")
    joined: dict[str, Any] = {
        n: np.concatenate([getattr(earlier, n), getattr(later, n)], axis=1) for n in by_draw
    }
    return replace(later, **joined)


def _flags(
    diagnostics: Diagnostics, standard: Standard, watched: Floats, divergent: Bools
) -> Iterator[Flag]:
    if not diagnostics.meets(standard):
        yield Flag(
            "not-converged",
            "The sampler did not settle, even after more effort, so the bands may be wrong "
            f"(R-hat {diagnostics.rhat_max:.3f}, wanted at most {standard.max_rhat}; "
            f"{diagnostics.ess_min:.0f} effective draws, wanted {standard.min_ess}; "
            f"{diagnostics.ess_tail_min:.0f} in the tails, wanted {standard.min_tail_ess}). "
            "Rely only on what stays the same with another `seed`.",
        )
    share = divergent.mean()
    if share > _MANY_DIVERGENCES or (share and moved_by_divergences(watched, divergent).any()):
        yield Flag(
            "divergences",
            f"{share:.1%} of the sampler's steps diverged, enough to have hidden some plausible "
            "curves. Treat the edges of the bands as approximate.",
        )


_QUICK = Flag(
    "approximate",
    "This is a quick fit: its bands are approximate and convergence was not checked. "
    "Fit without `quick=True` before you publish.",
)
