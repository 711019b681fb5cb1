"""`pycovid transmission` and `pycovid forecast-cases`, from a file to their outputs."""

import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from case_series import growing_cases
from typer.testing import CliRunner

import pycovid
from pycovid.arrays import BANDS
from pycovid.cli.main import app
from pycovid.errors import InputError

QUICK = "--particles 100 --iterations 1 --jobs 1 --out out"
STATES = [
    *("District of Columbia", "Maryland", "North Carolina"),
    *("South Carolina", "Virginia", "West Virginia"),
]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command line in a fresh folder, and give its output. Bad input is raised."""
    monkeypatch.chdir(tmp_path)

    def invoke(line):
        done = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.output

    return invoke


@pytest.fixture
def outbreaks(tmp_path):
    """One epidemic that shrinks, one that grows, one too short to fit and one too small."""
    pytest.importorskip("numba")
    from pycovid.models.seir.parameters import Parameters
    from pycovid.models.seir.particles import simulate

    parts = []
    for name, infectious, final_rate, days in (
        ("Falling", 200.0, 0.03, 45),
        ("Rising", 200.0, 0.2, 45),
        ("Brief", 1000.0, 0.2, 20),
        ("Small", 1.0, 0.03, 45),
    ):
        truth = Parameters(
            infectious, 0.5, final_rate, 2.0, 12.0, 0.2, 0.2, 0.0, 25.0, 7.0, 50.0, 50.0
        )
        cases, deaths = simulate(truth, 2e7, days, 1, np.random.default_rng(0))[0].T
        dates = pd.date_range("2020-03-01", periods=days)
        columns = {"date": dates, "new_cases": cases, "new_deaths": deaths}
        parts.append(pd.DataFrame({"location": name, **columns, "population": 20_000_000}))
    table = pd.concat(parts)
    table.to_csv(tmp_path / "both.csv", index=False)
    return table


@pytest.fixture
def states(tmp_path):
    parts = [
        growing_cases(seed, 40).daily.rename("new_cases").reset_index().assign(state=name)
        for seed, name in enumerate(STATES)
    ]
    table = pd.concat(parts).assign(population=5_000_000)
    table.to_csv(tmp_path / "states.csv", index=False)
    return table


def test_transmission_selects_fits_reports_and_resumes(run, outbreaks, tmp_path):
    assert "shrinking in 1 of 2 locations" in run(f"transmission both.csv {QUICK}")
    table = pd.read_csv("out/transmission.csv", index_col="location")
    assert list(table)[:5] == [
        *("model", "final_rate", "final_growth", "final_growth_low", "final_growth_high")
    ]
    assert table["verdict"].dropna().to_dict() == {"Falling": "shrinking", "Rising": "growing"}
    assert table.loc["Brief", "status"] == "skipped" and "Small" not in table.index

    projection = pd.read_csv("out/projections.csv").query("location == 'Rising'")
    total = projection.query("quantity == 'cumulative'")["median"]
    assert len(total) == 60 and total.is_monotonic_increasing
    assert total.iloc[-1] == table.loc["Rising", "projected_deaths"]
    assert (tmp_path / "out/report.html").read_text(encoding="utf-8").count("<img") == 5

    before = (tmp_path / "out/transmission.csv").read_bytes()
    assert "Reusing 2 of 3" in run(f"transmission both.csv {QUICK}")
    assert (tmp_path / "out/transmission.csv").read_bytes() == before


def test_two_files_give_what_the_library_does(run, outbreaks):
    own = outbreaks.query("location == 'Falling'").set_index("date")
    own["new_cases"].to_csv("c.csv")
    own["new_deaths"].to_csv("d.csv")
    with pytest.raises(InputError, match="--deaths FILE"):
        run("transmission c.csv --population 2e7")
    line = f"transmission c.csv --deaths d.csv --model 2 --no-smoothing --no-figures {QUICK}"
    with pytest.raises(InputError, match="--population"):
        run(line)
    run(f"{line} --population 2e7")
    result = pycovid.transmission(
        own["new_cases"],
        own["new_deaths"],
        population=2e7,
        model=2,
        smoothing=False,
        particles=100,
        iterations=1,
    )
    row = pd.read_csv("out/transmission.csv").iloc[0]
    assert row["final_growth_high"] == pytest.approx(result.final_growth_interval[1])


def test_stopping_keeps_the_first_model_where_only_detection_changes(run, tmp_path):
    pytest.importorskip("numba")
    from pycovid.models.seir.parameters import Parameters
    from pycovid.models.seir.particles import simulate

    truth = Parameters(200.0, 0.5, 0.12, 0.0, 0.0, 0.3, 0.06, 5.0, 25.0, 7.0, 50.0, 50.0)
    cases, deaths = simulate(truth, 2e7, 45, 1, np.random.default_rng(0))[0].T
    dates = pd.date_range("2020-03-01", periods=45, name="date")
    pd.DataFrame({"new_cases": cases, "new_deaths": deaths}, dates).to_csv("both.csv")
    line = f"transmission both.csv --population 2e7 --no-figures {QUICK}"
    for option, model in (("", 1), ("--tests both", 3)):
        run(f"{line} {option}")
        assert pd.read_csv("out/transmission.csv")["model"].item() == model


def test_without_numba_the_command_says_what_to_install():
    program = (
        "import sys; sys.modules['numba'] = None; sys.argv = ['pycovid', 'transmission'];"
        "from pycovid import transmission; from pycovid.cli.main import main; main()"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 2
    assert "pip install numba" in done.stderr and "Traceback" not in done.stderr


def test_the_kernels_compile_where_no_cache_can_be_written():
    pytest.importorskip("numba")
    from pycovid.models.seir.compiled import compiled

    # A function with no source file has nowhere to be cached.
    assert compiled(eval("lambda x: x + 1"))(1) == 2


def test_the_fifth_district_is_the_sum_of_its_states(run, states):
    options = "--engine embedded --jobs 1 --horizon 10"
    run(f"forecast-cases states.csv --location 'Fifth District' {options} --out a")
    run(f"forecast-cases states.csv --sum All --backtest --origins 1 {options} --out b")
    district, summed = pd.read_csv("a/forecast.csv"), pd.read_csv("b/forecast.csv")
    assert list(district) == ["location", "date", "quantity", *BANDS]
    assert list(district["quantity"]) == ["daily"] * 10 + ["cumulative"] * 10
    assert district["date"].iloc[0] == "2020-04-10"
    pd.testing.assert_frame_equal(district.assign(location="All"), summed)
    row = pd.read_csv("a/forecast_locations.csv").iloc[0]
    assert row["reported_cases"] == states["new_cases"].sum()
    scores = pd.read_csv("b/backtest_scores.csv")
    assert set(scores["method"]) == {"model", "no-change"} and set(scores["forecasts"]) == {7}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("forecast-cases states.csv --population 1e6", "--population is for one location"),
        ("forecast-cases states.csv --origins 3", "add --backtest"),
        ("forecast-cases states.csv --location Virgina", "Virginia"),
        ("forecast-cases states.csv --location Virginia --end 2020-03-05", "needs 10"),
        ("forecast-cases --example", "deaths only"),
    ],
)
def test_bad_input_gets_one_message(run, states, line, words):
    with pytest.raises(InputError, match=words):
        run(line)


def test_italy_was_shrinking_in_may_2020(real_data, monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setenv("PYCOVID_DATA", str(real_data / "2020-05-06"))
    cases, deaths = pycovid.load("Italy", quantity="cases"), pycovid.load("Italy")
    result = pycovid.transmission(cases, deaths, particles=100, iterations=0)
    assert result.verdict == "shrinking"
    assert result.final_growth == pytest.approx(-0.042, abs=0.015)  # the paper's Table 1
