from .epidemic.assumptions import Assumptions as Assumptions
from .errors import FitWarning as FitWarning
from .errors import InputError as InputError
from .errors import PycovidError as PycovidError
from .evaluation.comparison import Comparison as Comparison
from .reading.read import read as read
from .reading.sources.example import example as example
from .reading.sources.published import load as load
from .replication.result import Facts as Facts
from .replication.result import facts as facts
from .results.fit import Fit as Fit
from .results.fit import load_fit as load_fit
from .results.fitting import fit as fit
from .runs.fits import Fits as Fits
from .runs.fits import load_fits as load_fits
from .series.counts import CountSeries as CountSeries
from .series.dataset import Dataset as Dataset
from .simulation.simulate import Simulation as Simulation
from .simulation.simulate import simulate as simulate
from .workflows.case_forecast import forecast_cases as forecast_cases
from .workflows.case_forecast import forecast_cases_many as forecast_cases_many
from .workflows.compare import compare_methods as compare_methods
from .workflows.fit_many import fit_many as fit_many
from .workflows.replicate import replicate as replicate
from .workflows.transmission import transmission as transmission
from .workflows.transmission import transmission_many as transmission_many

__version__: str
