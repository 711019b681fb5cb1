from .data.dataset import Dataset as Dataset
from .data.example import example as example
from .data.read import read as read
from .data.series import CountSeries as CountSeries
from .data.sources import load as load
from .epidemic.assumptions import Assumptions as Assumptions
from .epidemic.simulate import Simulation as Simulation
from .epidemic.simulate import simulate as simulate
from .errors import FitWarning as FitWarning
from .errors import InputError as InputError
from .errors import PycovidError as PycovidError
from .results.fit import Fit as Fit
from .results.fitting import fit as fit
from .results.storage import load_fit as load_fit
from .studies.case_forecast.api import forecast_cases as forecast_cases
from .studies.compare.comparison import Comparison as Comparison
from .studies.compare.run import compare_methods as compare_methods
from .studies.facts.result import Facts as Facts
from .studies.facts.result import facts as facts
from .studies.many.fits import Fits as Fits
from .studies.many.fits import load_fits as load_fits
from .studies.many.fitting import fit_many as fit_many
from .studies.transmission.api import transmission as transmission

__version__: str
