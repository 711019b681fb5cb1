"""The runtimes that sample a Stan program."""

import warnings

# In a notebook without ipywidgets, this import complains of progress bars that fits never draw.
with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "IProgress not found")
    import cmdstanpy  # noqa: F401
