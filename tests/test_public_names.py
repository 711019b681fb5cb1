"""Every public name is in the manual, and has a docstring whose example runs."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import pycovid

MANUAL = (Path(pycovid.__file__).parents[1] / "docs/api.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", pycovid.__all__)
def test_it_is_documented(name):
    value = getattr(pycovid, name)
    assert f"`{name}" in MANUAL
    if inspect.isclass(value):
        methods = inspect.getmembers(value, inspect.isfunction)
        assert not [key for key, method in methods if key[0] != "_" and not inspect.getdoc(method)]
    else:
        described, returns, _ = value.__doc__.partition("Returns\n")
        words = set(re.findall(r"\w+", described.partition("Parameters\n")[2]))
        assert returns and set(inspect.signature(value).parameters) <= words


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", pycovid.__all__)
def test_its_example_runs(name, tmp_path, monkeypatch):
    if name.startswith("transmission"):
        pytest.importorskip("numba")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(getattr(pycovid, name), globs={"pycovid": pycovid}):
        runner.run(example)
    assert runner.tries > 0 and runner.failures == 0
