"""The SIR epidemic that the regression takes as a predictor."""

import numpy as np
import pytest
from weekly_waves import weekly

from pycovid.prediction.forecast.depletion import Epidemic
from pycovid.prediction.forecast.examples import Examples
from pycovid.prediction.forecast.history import gather
from pycovid.prediction.forecast.predictors import Predictors
from pycovid.reading.convert import as_panel
from pycovid.reporting import observe


def path(incidence, growth, endemic=0.1, depletion=0.35, weeks=12):
    state = Epidemic(*(np.array([[one]]) for one in (incidence, growth, endemic)), depletion)
    return np.array([state.after(week).item() for week in range(weeks + 1)])


def test_the_endemic_level_is_steady():
    assert path(0.1, 0.0) == pytest.approx(0.1)


def test_without_depletion_growth_fades_as_a_geometric_series():
    weeks = np.arange(13)
    assert np.log(path(1.0, 0.3, depletion=0)) == pytest.approx(1.7 * (1 - 0.85**weeks))


def test_the_same_rise_turns_sooner_from_a_greater_height():
    low, high = path(0.1, 0.5), path(1.0, 0.5)
    assert 0 < high.argmax() < low.argmax() < 12
    assert high[-1] < 0.2 * high.max()


def test_as_a_predictor_it_rises_from_a_wave_s_foot_and_falls_from_its_top():
    wave = 20 + 2000 * np.exp(-0.5 * ((np.arange(100) % 40 - 20) / 4) ** 2)
    seen = observe(as_panel([weekly(wave.round())], []))
    predictor = Predictors(Examples(gather(list(seen), seen))).of_change(4)["SIR"].values[0, -100:]
    assert predictor[50] > 0.1  # ten weeks before the second peak
    assert predictor[60] < -0.1
