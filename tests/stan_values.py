import numpy as np

from pycovid.sampling.engines.base import Run, gather
from pycovid.sampling.engines.embedded import EmbeddedEngine


def values_at(density, point):
    """A program's transformed parameters at a point, from a step too small to move."""
    run = Run(point[None], np.eye(len(point))[None], 1e-30, warmup=0, draws=1, seed=1, max_depth=1)
    chains = EmbeddedEngine().sample(density.target, run)
    return gather(chains.names, chains.values[0, 0])
