import runpy
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pycovid
from pycovid.errors import FitWarning, InputError
from pycovid.evaluation.scores import holdout_error, score_growth, scoreboard
from pycovid.models.baselines.methods.llt import ForgettingLine
from pycovid.series.counts import CountSeries

DATES = pd.date_range("2020-03-01", periods=100, name="date")
COUNTS = 100 * np.exp(0.03 * np.arange(100))
STEADY = CountSeries("Steady", DATES[0], COUNTS, np.ones(100, dtype=int))
EXACT_FOR_STEADY = "hp:log=true:offset=0.000001"


def scores_of(data, methods, **options):
    return pycovid.compare_methods(data, methods=methods, **options).scores.set_index("method")


def test_scores_against_errors_made_on_purpose():
    truth = pd.Series(np.where(np.arange(100) < 60, 0.1, -0.1), DATES)
    growth = truth + np.where(np.arange(100) <= 30, 0.04, -0.01)
    growth.iloc[60:65] = np.nan
    table = pd.DataFrame({"growth": growth, "growth_q2.5": growth - 0.02})
    scores = score_growth(table.assign(**{"growth_q97.5": growth + 0.02}), truth)
    assert scores == pytest.approx(
        {
            "rmse_early": 0.04,
            "rmse_later": 0.01,
            "coverage": 0.64,
            "coverage_turning": 10 / 15,
            "band_width": 0.04,
        }
    )


def test_the_scoreboard_divides_by_the_best_baseline_of_each_period():
    rows = [("counts", 1, 1), ("hp", 2, 8), ("llt", 5, 4)] * 2 + [("counts", 90, 90)]
    scores = pd.DataFrame(rows, columns=["method", "rmse_early", "rmse_later"])
    others = ["band_width", "seconds", "coverage", "coverage_turning", "missing_growth"]
    board = scoreboard(scores.assign(**dict.fromkeys(others, 0.0), converged=scores.index < 6))
    assert board["ratio_early"].tolist() == [0.5, 1, 2.5]
    assert board["ratio_later"].tolist() == [0.25, 2, 1]
    assert board["not_converged"].tolist() == [1, 0, 0]


def test_held_out_days_are_predicted_exactly_by_a_method_that_is_right():
    scores = scores_of(STEADY, [EXACT_FOR_STEADY, "moving-average"])
    assert scores["holdout_error"].iloc[0] < 1e-6
    assert scores["holdout_error"].iloc[1] > 0.05
    assert scores["rmse_early"].isna().all()


def test_predictions_never_see_the_days_they_predict():
    doubled = replace(STEADY, counts=COUNTS * np.where(np.arange(100) >= 86, 2, 1))
    comparison = pycovid.compare_methods(doubled, methods=EXACT_FOR_STEADY, holdout=1)
    np.testing.assert_allclose(comparison.estimates["predicted"].dropna(), COUNTS[86:], rtol=1e-6)
    assert comparison.scores["holdout_error"][0] == pytest.approx(0.5)


def test_held_out_error_ignores_the_weekday_on_which_deaths_are_reported():
    batched = replace(STEADY, counts=np.where(np.arange(100) % 7 == 1, 70.0, 0))
    assert holdout_error(pd.Series(10.0, DATES[-28:]), batched) == 0


def test_a_short_series_holds_out_what_it_can():
    month, weeks = (STEADY.between(end=DATES[last]) for last in (29, 19))
    assert pycovid.compare_methods(month, methods="hp").estimates["predicted"].count() == 14
    assert "too short" in pycovid.compare_methods(weeks, methods="hp").summary()


def test_one_failure_leaves_the_other_methods(monkeypatch, tmp_path):
    monkeypatch.setattr(ForgettingLine, "level_and_slope", lambda self, values: 1 / 0)
    with pytest.warns(FitWarning, match="llt: ZeroDivisionError"):
        comparison = pycovid.compare_methods(STEADY, methods="llt,hp")
    assert comparison.scores["status"].tolist() == ["failed", "ok"]
    assert set(comparison.estimates["method"]) == {"hp"}
    comparison.save(tmp_path)
    assert "llt failed" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_model_is_scored_beside_the_baselines_on_a_simulation():
    simulation = pycovid.simulate("I", days=120)
    with pytest.warns(FitWarning, match="quick fit"):
        scores = scores_of(simulation, "mll,llt", components=2, quick=True, engine="embedded")
    assert scores.loc["mll", "components"] == 2
    assert scores.loc["mll", "rmse_later"] < scores.loc["llt", "rmse_later"]


def test_convergence_is_scored_only_for_methods_that_sample():
    scores = scores_of(pycovid.simulate(days=90), "npmf-tuned,hp", engine="embedded")
    assert scores.loc["npmf-tuned", "converged"] is True
    assert pd.isna(scores.loc["hp", "converged"])


def test_the_figure_draws_each_methods_own_growth():
    comparison = pycovid.compare_methods(pycovid.simulate("II"), methods="hp,llt")
    panels = {panel.get_title("left"): panel for panel in comparison.plot(days=30).axes}
    lines = {line.get_label(): line.get_ydata() for line in panels["llt: growth a day"].lines}
    expected = comparison.estimates.query("method == 'llt' and day <= 30")["growth"]
    np.testing.assert_array_equal(lines["estimate"], expected)
    assert lines["truth"][0] == pytest.approx(0.49, abs=0.005)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"methods": "spline"}, "Unknown method 'spline'"),
        ({"methods": " , "}, "names no method"),
        ({"methods": "mll:components=2"}, "not settings"),
        ({"holdout": -1}, "`holdout`"),
        ({"truth": pd.DataFrame({"daily": STEADY.daily})}, "numeric 'growth'"),
        ({"truth": pd.DataFrame({"date": ["1999-01-01"], "growth": [0]})}, "no growth rate from"),
        ({"threshold": 1e12}, "short of the threshold"),
    ],
)
def test_bad_options_name_their_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        pycovid.compare_methods(STEADY, **options)


@pytest.mark.usefixtures("no_workers")
def test_the_study_resumes_and_matches_the_library(tmp_path, monkeypatch, capsys):
    main = runpy.run_path(str(Path(__file__).parents[2] / "scripts/monte_carlo.py"))["main"]
    common = ["study", "--first-seed=0", "--epidemics=2", "--jobs=1", f"--out={tmp_path}"]
    for methods in ("hp-log", "hp-log,llt"):
        monkeypatch.setattr(sys, "argv", [*common, "--methods", methods])
        assert main() == 0
    printed = capsys.readouterr()
    assert "Reusing 2 of 4" in printed.err and "| llt " in printed.out
    direct = scores_of(pycovid.simulate("renewal", seed=1), "llt")
    saved = pd.read_csv(tmp_path / "scores.csv").iloc[-1]
    assert saved["rmse_later"] == pytest.approx(direct["rmse_later"].iloc[0])
