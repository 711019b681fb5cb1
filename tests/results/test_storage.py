import h5netcdf
import pandas as pd
import pytest

import pycovid
from pycovid.errors import InputError


@pytest.mark.parametrize("name", ["mll_fit", "counts_fit"])
def test_a_saved_fit_opens_whole(name, request, tmp_path):
    assumptions = pycovid.Assumptions(ifr=0.01, generation_interval=(5, 2))
    fit = request.getfixturevalue(name).assuming(assumptions)
    fit.save(tmp_path / "a fit.nc")
    loaded = pycovid.load_fit(tmp_path / "a fit.nc")
    pd.testing.assert_frame_equal(loaded.estimates(), fit.estimates())
    pd.testing.assert_frame_equal(loaded.bic, fit.bic)
    pd.testing.assert_frame_equal(loaded.reports(), fit.reports())
    assert (loaded.record(), loaded.options) == (fit.record(), fit.options)
    assert loaded.summary() == fit.summary()


def test_a_later_format_asks_for_an_upgrade(mll_fit, tmp_path):
    mll_fit.save(tmp_path / "fit.nc")
    with h5netcdf.File(tmp_path / "fit.nc", "a") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="Upgrade pycovid"):
        pycovid.load_fit(tmp_path / "fit.nc")


def test_a_damaged_file_gets_a_plain_message(mll_fit, tmp_path):
    path = tmp_path / "fit.nc"
    mll_fit.save(path)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match="damaged"):
        pycovid.load_fit(path)
