import re

import pandas as pd
import pytest
from typer.testing import CliRunner

import pycovid
from pycovid.cli.main import app

BANDS = ["q2.5", "q16", "median", "q84", "q97.5"]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    out = tmp_path_factory.mktemp("outbreak")
    words = ["outbreak", "--example", "--by", "age_group", "--out", str(out)]
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    assert done.exit_code == 0
    return out, done.stdout


def test_the_summary_holds_the_truth(example):
    summary = pd.read_csv(example[0] / "summary.csv")
    assert list(summary) == ["location", "quantity", *BANDS, "age_group"]
    rows = summary.set_index(["quantity", "age_group"])
    truths = {"r": 0.5, "fatality_ratio": 0.165, "mean_report_delay": 4, "mean_death_delay": 10}
    for quantity, truth in truths.items():
        assert rows.loc[(quantity, "all"), "q2.5"] < truth < rows.loc[(quantity, "all"), "q97.5"]
    ratios = rows.loc["fatality_ratio", "median"]
    assert ratios["0-19"] < ratios["all"] < ratios["60+"]
    assert rows.loc[("total_onsets", "all"), "q2.5"] >= len(pycovid.example_line_list())


def test_r_fell_when_control_began(example):
    row = pd.read_csv(example[0] / "locations.csv").iloc[0]
    assert row["r_below_one_low"] <= "2025-04-09" <= row["r_below_one_high"] < "2025-04-14"
    assert row["probability_over"] < 0.02 and row["date_over"] > "2025-05-10"
    r = pd.read_csv(example[0] / "estimates.csv").query("quantity == 'r_infections'")
    r = r.set_index("date")["median"]
    assert r["2025-04-02"] > 1.5 and r["2025-04-14"] < 0.8


def test_the_page_says_what_is_printed_and_names_no_case(example):
    out, printed = example
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "too low to keep the outbreak going" in printed
    assert all(line in page for line in printed.splitlines()[1:4])
    assert "Simulated" in page and "What was assumed" in page and "<img" in page
    for path in out.rglob("*.*"):
        assert not (path.is_file() and re.search(rb"case-\d{4}", path.read_bytes()))


def test_what_the_data_cannot_support_is_left_out_and_said():
    result = pycovid.outbreak(pycovid.example_line_list()[["case_id", "date_onset"]])
    assert result.summary()["quantity"].tolist() == ["total_onsets", "onsets_last_7_days"]
    assert result.locations()["probability_over"].isna().all()
    for words in ("`generation_interval`", "no deaths or outcomes", "not yet reported"):
        assert words in repr(result) and words in result._repr_html_()


def test_three_cases_give_no_r_and_weeks_of_quiet_end_it():
    onsets = pd.DataFrame({"id": range(3), "onset": ["2025-01-01", "2025-01-02", "2025-01-02"]})
    with pytest.warns(pycovid.FitWarning, match="Few cases"):
        early, late = (
            pycovid.outbreak(onsets, generation_interval=(7, 3), as_of=day)
            for day in ("2025-01-03", "2025-02-15")
        )
    assert "R" in early.left_out and "too early" in repr(early)
    assert early.locations()["probability_over"][0] < 0.5
    assert late.locations()["probability_over"][0] > 0.95 and "very probably over" in repr(late)


def test_yambuku_agrees_with_the_r_package_cfr(real_data):
    file = real_data / "outbreaks/ebola_yambuku_1976.csv"
    summary = pycovid.outbreak(file, end="1976-09-23", death_delay=(8, 5.16)).summary()
    assert 0.87 < summary.set_index("quantity").loc["fatality_ratio", "median"] < 0.98


def test_mers_on_8_june(real_data):
    file = real_data / "outbreaks/mers_korea_2015.csv"
    with pytest.warns(pycovid.FitWarning, match="no date for"):
        summary = pycovid.outbreak(file, as_of="2015-06-08").summary().set_index("quantity")
    assert summary.loc["onsets_last_7_days", "q2.5"] < 59
    assert summary.loc["onsets_last_7_days", "median"] < 150


def test_the_days_that_no_report_shows_allow_that_control_has_come():
    growing = pycovid.outbreak(
        pycovid.example_line_list().drop(columns=["outcome", "date_outcome"]),
        as_of="2025-04-09",
        generation_interval=(7, 3.5),
        delay=(4, 1.5),
    )
    assert re.search(r"growing, as far as can be seen: around \d+ (Mar|Apr)", repr(growing))
    rows = growing.summary().set_index("quantity")
    assert rows.loc["r", "q2.5"] < 0.5 < 1 < rows.loc["r", "median"]  # it has just fallen to 0.5
    onsets = pd.to_datetime(pycovid.example_line_list()["date_onset"])
    came = onsets.between("2025-04-10", "2025-04-23").sum()
    assert rows.loc["onsets_next_14_days", "q2.5"] < came < rows.loc["onsets_next_14_days", "q97.5"]
