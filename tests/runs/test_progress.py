import sys
from functools import partial
from importlib.machinery import ModuleSpec
from types import SimpleNamespace

import pytest
from rich.console import Console

from pycovid.runs import progress
from pycovid.runs.progress import Display


@pytest.fixture
def notebook(monkeypatch):
    monkeypatch.setattr(progress, "Console", partial(Console, force_jupyter=True))


@pytest.mark.filterwarnings("error")
def test_a_notebook_without_ipywidgets_gets_lines(notebook, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    one, many = Display(1, shown=True), Display(2, shown=True)
    with one.showing():
        one.stage("North", "sampling")
    with many.showing():
        many.finish(SimpleNamespace(location="South", status="ok"))
    assert capsys.readouterr().err == "North: sampling\n[1/2] South: ok\n"


def test_a_notebook_with_ipywidgets_gets_no_lines_beside_its_bar(notebook, monkeypatch, capsys):
    widgets = SimpleNamespace(__spec__=ModuleSpec("ipywidgets", None))
    monkeypatch.setitem(sys.modules, "ipywidgets", widgets)
    Display(1, shown=True).stage("North", "sampling")
    assert capsys.readouterr().err == ""
