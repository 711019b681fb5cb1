"""The errors that carry a message meant for the user."""


class PycovidError(Exception):
    """Base of every error whose message names a cause and what to do about it.

    Examples
    --------
    >>> issubclass(pycovid.InputError, pycovid.PycovidError)
    True
    """


class InputError(PycovidError, ValueError):
    """The data or an option cannot be used as given.

    Examples
    --------
    >>> try:
    ...     pycovid.fit(pycovid.example(), threshold=-1)
    ... except pycovid.InputError as error:
    ...     print(error)
    `threshold` must be above 0, not -1.
    """


class NothingToFit(InputError):
    """The series is readable, but holds too little to estimate a trend."""


class EngineError(PycovidError, RuntimeError):
    """The Stan runtime is missing or broken."""


class FitError(PycovidError, RuntimeError):
    """The model could not be fitted to this series."""


class DiskFull(PycovidError, OSError):
    """There was no room for a result."""


class FitWarning(UserWarning):
    """An estimate is doubtful. The same words are in the result's `flags`.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("error", pycovid.FitWarning)  # stop at the first doubt
    """
