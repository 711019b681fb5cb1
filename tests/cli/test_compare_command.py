import sys

import numpy as np
import pandas as pd
import pytest

import pycovid
from pycovid.cli.main import main


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["pycovid", *line.split()])
        with pytest.raises(SystemExit) as exit:
            main()
        return exit.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("noise", ["realistic", "paper", "none"])
def test_a_simulated_file_reads_back_as_the_simulation(run, noise):
    assert run(f"simulate --scenario seihrd --seed 3 --noise {noise} --out sim")[0] == 0
    (series,) = pycovid.read("sim/deaths.csv").values()
    expected = pycovid.simulate("seihrd", seed=3, noise=noise).series
    np.testing.assert_allclose(series.cumulative, expected.cumulative, rtol=1e-8)
    assert (series.name, series.population) == (expected.name, expected.population)


def test_a_path_may_be_typed_or_in_a_file(run, tmp_path):
    (tmp_path / "path.csv").write_text("day,transmission\n0,3\n20,0.8\n")
    expected = pycovid.simulate(transmission={0: 3, 20: 0.8}, days=60).truth["daily"]
    for path in ("0:3,20:0.8", "path.csv"):
        assert run(f"simulate --transmission {path} --days 60 --out sim")[0] == 0
        np.testing.assert_allclose(pd.read_csv("sim/truth.csv")["daily"], expected, rtol=1e-8)


def test_comparing_on_a_file_with_its_truth(run, tmp_path):
    run("simulate --scenario I --out sim")
    code, out, _ = run(
        "compare-methods sim/deaths.csv --truth sim/truth.csv --methods hp,llt --jobs 1 --out cmp"
    )
    assert code == 0 and "RMSE 0-30" in out
    methods = pd.read_csv("cmp/methods.csv")
    assert list(methods)[:5] == ["location", "date", "method", "daily", "growth"]
    both = methods.merge(pd.read_csv("sim/truth.csv"), on="date", suffixes=("", "_true"))
    early = both.query("method == 'hp' and day <= 30")
    error = np.sqrt(np.mean((early["growth"] - early["growth_true"]) ** 2))
    assert pd.read_csv("cmp/scores.csv")["rmse_early"][0] == pytest.approx(error)
    assert len(list((tmp_path / "cmp/figures").glob("*.png"))) == 2
    assert (tmp_path / "cmp/report.html").read_text(encoding="utf-8").count("<img") == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("compare-methods", "Say what to compare on"),
        ("compare-methods two.csv", "holds 2 locations"),
        ("compare-methods --example --scenario I", "takes no FILE"),
        ("compare-methods --example --noise paper", "--noise needs --scenario"),
        ("compare-methods --example --truth absent.csv", "Cannot read --truth"),
        ("compare-methods --example --methods hp:log", "true or false"),
        ("simulate --transmission 0:3,20", "DAY:VALUE"),
        ("simulate --transmission absent.csv", "DAY:VALUE"),
        ("simulate --transmission 0:3,0:1", "a day twice"),
        ("simulate --out two.csv", "must be a folder"),
    ],
)
def test_bad_usage_exits_with_one_message(run, tmp_path, line, cause):
    rows = [f"{name},2020-03-{day:02},{30 + day % 4}" for name in "AB" for day in range(1, 29)]
    (tmp_path / "two.csv").write_text("\n".join(["location,date,daily_deaths", *rows]))
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert cause in err
