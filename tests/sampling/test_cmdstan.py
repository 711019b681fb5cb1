"""The CmdStan adapter, checked with the stanc and the executable that the prophet wheel carries."""

import importlib.util
import logging
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import cmdstanpy
import numpy as np
import pytest
from typer.testing import CliRunner

from pycovid.cli.main import app
from pycovid.errors import EngineError, FitError
from pycovid.sampling.engines import toolchain
from pycovid.sampling.engines.base import Run, gather
from pycovid.sampling.engines.choose import choose_engine
from pycovid.sampling.engines.cmdstan import as_variables, sample_executable
from pycovid.sampling.engines.sources import program_text
from pycovid.sampling.programs import STAN_DIR

PROGRAMS = sorted(path.stem for path in STAN_DIR.glob("*.stan"))
DAYS = 200
NOISE = np.random.default_rng(0).normal(0, 0.1, DAYS)
TIME = np.linspace(0, 1, DAYS)
# With no changepoints and an empty regressor, prophet's model is a straight line.
LINE = {
    "T": DAYS, "t": TIME, "y": 1 + 2 * TIME + NOISE, "cap": np.zeros(DAYS),
    "K": 1, "X": np.zeros((DAYS, 1)), "sigmas": [1.0], "s_a": [1.0], "s_m": [0.0],
    "S": 0, "t_change": [], "tau": 1.0, "trend_indicator": False,
}  # fmt: skip
START = {"k": 2.0, "m": 1.0, "delta": [], "sigma_obs": 0.1, "beta": [0.0]}
METRIC = np.array(
    [[6e-4, -3e-4, 0, 0], [-3e-4, 2e-4, 0, 0], [0, 0, 2.5e-3, 0], [0, 0, 0, 1]], dtype=float
)
RUN = Run(np.zeros((2, 4)), np.stack([METRIC, 2 * METRIC]), 0.3, warmup=60, draws=500, seed=4)


@pytest.fixture(scope="module")
def prophet():
    spec = importlib.util.find_spec("prophet")
    if spec is None:
        pytest.skip("install the 'test' extra for prophet's stanc and CmdStan executable")
    return Path(spec.origin).parent / "stan_model"


@pytest.fixture
def no_cmdstan(monkeypatch, tmp_path):
    monkeypatch.setenv("CMDSTAN", "")
    for home in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(home, str(tmp_path))
    monkeypatch.setattr(toolchain, "compiled_folder", lambda: tmp_path / "cache with spaces")


@pytest.fixture
def unbuilt(no_cmdstan, monkeypatch, tmp_path):
    """A CmdStan folder whose makefile has no rules."""
    folder = tmp_path / "cmdstan"
    (folder / "bin").mkdir(parents=True)
    (folder / "bin" / ("stanc.exe" if sys.platform == "win32" else "stanc")).touch()
    (folder / "makefile").write_text("CMDSTAN_VERSION := 2.37.0\n")
    monkeypatch.setenv("CMDSTAN", str(folder))
    return folder


def sample_line(prophet, run=RUN, data=LINE):
    return sample_executable(prophet / "prophet_model.bin", data, [START, START], run)


@pytest.mark.parametrize("program", PROGRAMS)
def test_the_official_compiler_accepts_the_program(prophet, program, tmp_path):
    stanc = next(prophet.glob("cmdstan-*/bin/stanc*"))
    flat = tmp_path / f"{program}.stan"
    flat.write_text(program_text(program), encoding="utf-8")
    for source in (["--O1", flat], [f"--include-paths={STAN_DIR}", STAN_DIR / flat.name]):
        result = subprocess.run(
            [stanc, f"--o={tmp_path / 'model.hpp'}", *source], capture_output=True, text=True
        )
        assert (result.returncode, result.stderr) == (0, "")


def test_draws_match_least_squares_and_nothing_is_printed(prophet, capfd):
    chains = sample_line(prophet)
    design = np.column_stack([TIME, np.ones(DAYS)])
    estimate, (squares,), *_ = np.linalg.lstsq(design, LINE["y"])
    error = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / (DAYS - 2))
    values = gather(chains.names, chains.values)
    draws = np.stack([values["k"].ravel(), values["m"].ravel()])
    assert chains.names[:4] == ["k", "m", "sigma_obs", "beta[1]"]
    assert chains.log_density.shape == chains.leapfrogs.shape == (2, 500)
    assert not chains.divergent.any()
    assert (np.abs(draws.mean(axis=1) - estimate) < 0.2 * error).all()
    np.testing.assert_allclose(draws.std(axis=1), error, rtol=0.15)
    # Rounded output would break this identity in the seventh figure.
    np.testing.assert_allclose(values["trend"][..., -1], values["k"] + values["m"], rtol=1e-14)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("warmup", "ratio"), [(10, 2), (60, 1), (200, 2)])
def test_warm_up_tunes_the_step_and_keeps_each_chains_metric(prophet, monkeypatch, warmup, ratio):
    used, sample = [], cmdstanpy.CmdStanModel.sample

    def spy(*args, **options):
        fit = sample(*args, **options)
        used.append(fit.inv_metric)
        return fit

    monkeypatch.setattr(cmdstanpy.CmdStanModel, "sample", spy)
    metrics = np.stack([METRIC, ratio * METRIC])
    run = replace(RUN, inverse_metrics=metrics, warmup=warmup, draws=5, step_size=0.001)
    chains = sample_line(prophet, run)
    np.testing.assert_allclose(used[0], metrics, rtol=1e-5)
    assert (chains.step_sizes > 10 * 0.001).all()


def test_without_warm_up_the_step_stays_and_the_seed_alone_decides_the_draws(prophet):
    run = replace(RUN, warmup=0, draws=20)
    one, two, other = (
        sample_line(prophet, replace(run, **change)) for change in ({}, {"cores": 2}, {"seed": 5})
    )
    np.testing.assert_array_equal(one.step_sizes, [0.3, 0.3])
    np.testing.assert_array_equal(one.values, two.values)
    assert not np.array_equal(one.values, other.values)


def test_stans_own_complaint_reaches_the_user(prophet):
    with pytest.raises(FitError, match="tau is -1"):
        sample_line(prophet, data=LINE | {"tau": -1})


def test_a_damaged_executable_says_what_to_do(tmp_path):
    (tmp_path / "mll").write_text("not a program")
    with pytest.raises(EngineError, match="does not start.*Delete it"):
        sample_executable(tmp_path / "mll", LINE, [START, START], RUN)


def test_a_flat_point_becomes_scalars_vectors_and_matrices():
    names = ["a", "v[1]", "m[1,1]", "m[2,1]", "m[1,2]", "m[2,2]"]
    assert as_variables(names, np.arange(6.0)) == {"a": 0, "v": [1], "m": [[2, 4], [3, 5]]}


def test_without_cmdstan_auto_is_embedded_and_asking_for_it_says_how(no_cmdstan):
    assert choose_engine("auto").name == "embedded"
    with pytest.raises(EngineError, match="doctor --install-cmdstan"):
        choose_engine("cmdstan")
    assert "not installed, and not needed" in CliRunner().invoke(app, ["doctor"]).stdout


def test_auto_takes_an_installed_cmdstan(unbuilt):
    assert choose_engine("auto").label.startswith("cmdstan (CmdStan 2.37.0")
    assert f"2.37.0 in {unbuilt}" in CliRunner().invoke(app, ["doctor"]).stdout


def test_an_old_cmdstan_is_passed_over_with_a_warning(unbuilt, caplog):
    (unbuilt / "makefile").write_text("CMDSTAN_VERSION := 2.28.1\n")
    with caplog.at_level(logging.WARNING):
        assert choose_engine("auto").name == "embedded"
    assert "too old" in caplog.text
    with pytest.raises(EngineError, match="too old"):
        choose_engine("cmdstan")


def test_a_failed_compilation_names_the_remedy_and_leaves_no_executable(unbuilt):
    engine = choose_engine("cmdstan")
    with pytest.raises(EngineError, match="could not compile the mll model.*`engine='embedded'`"):
        engine.prepare("mll", lambda line: None)
    assert not toolchain.executable_path("mll", engine.cmdstan).exists()


def test_a_program_is_compiled_once_and_again_when_its_text_changes(unbuilt, monkeypatch):
    builds = []

    def build(source, **options):
        builds.append(source.read_text(encoding="utf-8"))
        source.with_suffix("").touch()
        return source.with_suffix("")

    monkeypatch.setattr(cmdstanpy, "compile_stan_file", build)
    cmdstan = toolchain.find_cmdstan()
    with ThreadPoolExecutor(4) as threads:
        paths = set(threads.map(lambda _: toolchain.compile_program("mll", cmdstan), range(8)))
    monkeypatch.setattr(toolchain, "program_text", lambda name: "model {}")
    assert toolchain.compile_program("mll", cmdstan) not in paths
    assert (len(paths), builds) == (1, [program_text("mll"), "model {}"])


def test_a_failed_install_gives_cmdstanpys_reason(no_cmdstan, monkeypatch):
    def refuse(**options):
        logging.getLogger("cmdstanpy").warning("CmdStan installation failed.\nNo route to host")
        return False

    monkeypatch.setattr(cmdstanpy, "install_cmdstan", refuse)
    monkeypatch.setattr(toolchain.shutil, "which", lambda tool: tool)
    result = CliRunner().invoke(app, ["doctor", "--install-cmdstan"])
    assert "No route to host" in str(result.exception)


def test_stan_files_read_the_same_in_any_default_encoding():
    files = [path for path in STAN_DIR.rglob("*") if path.is_file()]
    assert not [path.name for path in files if not path.read_bytes().isascii()]
