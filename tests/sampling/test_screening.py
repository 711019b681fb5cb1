import numpy as np
import pytest
from scipy.signal import lfilter

from pycovid.sampling.diagnostics import _arviz, diagnose


def chains(seed, length, quantities=80):
    """Chains that differ a little in memory, level and spread, with ties as NUTS makes them."""
    rng = np.random.default_rng(seed)
    memories = rng.uniform(-0.3, 0.9, quantities)
    draws = np.stack([lfilter([1], [1, -m], rng.normal(size=(4, length))) for m in memories], -1)
    spread, level = (
        rng.lognormal(0, 0.2, (4, 1, quantities)),
        rng.normal(0, 0.1, (4, 1, quantities)),
    )
    return np.round(draws * spread + level, 1)


@pytest.mark.parametrize(("seed", "length"), [(0, 50), (1, 151), (2, 375), (3, 500)])
def test_the_worst_quantity_is_the_one_arviz_finds_among_all(seed, length):
    draws, arviz = chains(seed, length), _arviz()
    columns = np.moveaxis(draws, -1, 0)
    found = diagnose(draws)
    assert found.rhat_max == pytest.approx(max(arviz.rhat(column) for column in columns))
    assert found.ess_min == pytest.approx(min(arviz.ess(column) for column in columns))
    tails = (arviz.ess(column, method="tail", prob=(0.05, 0.95)) for column in columns)
    assert found.ess_tail_min == pytest.approx(min(tails))


def test_a_quantity_stuck_in_every_chain_is_found():
    draws = chains(4, 200)
    draws[..., 37] = np.arange(4)[:, None]
    assert diagnose(draws).rhat_max > 10
