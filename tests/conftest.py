import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    """The folder of public data snapshots, which the repository does not carry."""
    folder = os.environ.get("PYCOVID_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set PYCOVID_TEST_DATA to the folder of public data snapshots")
    return Path(folder)
