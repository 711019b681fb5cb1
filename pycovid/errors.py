"""The errors that carry a message meant for the user."""


class PycovidError(Exception):
    """Base of every error whose message names a cause and what to do about it."""


class InputError(PycovidError, ValueError):
    """The data or an option cannot be used as given."""


class NothingToFit(InputError):
    """The series is readable, but holds too little to estimate a trend."""


class EngineError(PycovidError, RuntimeError):
    """The Stan runtime is missing or broken."""


class FitError(PycovidError, RuntimeError):
    """The model could not be fitted to this series."""


class FitWarning(UserWarning):
    """An estimate is doubtful."""
