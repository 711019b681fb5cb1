"""The families of waves, by the name of their model."""

from pycovid.models.waves.mll import MLL
from pycovid.models.waves.weibull import WEIBULL

FAMILIES = {family.name: family for family in (MLL, WEIBULL)}
