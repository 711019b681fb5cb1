"""The families of waves, by the name of their model."""

from pycovid.curves.mll import MLL
from pycovid.curves.weibull import WEIBULL

FAMILIES = {family.name: family for family in (MLL, WEIBULL)}
