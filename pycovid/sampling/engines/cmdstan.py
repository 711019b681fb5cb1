"""Stan compiled to C++ by CmdStan, and run through CmdStanPy with a process for each chain."""

import json
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import cmdstanpy
import numpy as np

from pycovid.arrays import Floats
from pycovid.errors import EngineError, FitError
from pycovid.sampling.engines.base import Chains, Run, Target
from pycovid.sampling.engines.embedded import Density
from pycovid.sampling.engines.toolchain import (
    REMEDY,
    CmdStan,
    captured_log,
    compile_program,
    executable_path,
    gist,
)

_SIGNIFICANT_FIGURES = 17  # every bit of a double, since later runs resume from these draws


class CmdStanEngine:
    name = "cmdstan"

    def __init__(self, cmdstan: CmdStan) -> None:
        self.cmdstan = cmdstan
        self.label = f"cmdstan (CmdStan {cmdstan.version}, CmdStanPy {cmdstanpy.__version__})"

    def prepare(self, program: str, say: Callable[[str], None]) -> None:
        """Compile now, so that the wait is explained and a broken compiler is reported once."""
        if not executable_path(program, self.cmdstan).is_file():
            say(f"Compiling the {program} model with CmdStan. This happens once.")
            compile_program(program, self.cmdstan)

    def sample(self, target: Target, run: Run) -> Chains:
        names = Density(target).names
        inits = [as_variables(names, start) for start in run.starts]
        executable = compile_program(target.program, self.cmdstan)
        return sample_executable(executable, target.data, inits, run)


def as_variables(names: Sequence[str], point: Floats) -> dict[str, Any]:
    """A flat point with names like "m[2,1]", as the scalars and nested lists that CmdStan reads."""
    cells: dict[str, dict[tuple[int, ...], float]] = {}
    for name, value in zip(names, point, strict=True):
        variable, *index = name.rstrip("]").replace("[", ",").replace(".", ",").split(",")
        cells.setdefault(variable, {})[tuple(int(i) - 1 for i in index)] = value
    variables = {}
    for variable, values in cells.items():
        array = np.empty([last + 1 for last in max(values)])
        for position, value in values.items():
            array[position] = value
        variables[variable] = array.tolist()
    return variables


def sample_executable(
    executable: Path, data: Mapping[str, Any], inits: list[dict[str, Any]], run: Run
) -> Chains:
    with tempfile.TemporaryDirectory(prefix="pycovid-") as folder, captured_log():
        model = _load(executable)
        try:
            fit = model.sample(
                data=_json_file(Path(folder) / "data.json", data),
                chains=len(inits),
                parallel_chains=min(run.cores, len(inits)),
                force_one_process_per_chain=True,
                seed=int(run.seed),
                inits=inits,
                metric="dense_e",
                inv_metric=_metric_files(Path(folder), run.inverse_metrics),
                step_size=float(run.step_size),
                iter_warmup=int(run.warmup),
                iter_sampling=int(run.draws),
                max_treedepth=run.max_depth,
                output_dir=folder,
                sig_figs=_SIGNIFICANT_FIGURES,
                show_progress=False,
                **_adaptation(run),
            )
            columns, draws = list(fit.column_names), fit.draws()
        except (RuntimeError, ValueError) as error:
            cause = _console_error(Path(folder)) or gist(str(error))
            raise FitError(
                f"CmdStan could not sample the {executable.stem} model: {cause}"
            ) from error
    draws = draws.transpose(1, 0, 2)
    method = {name: draws[..., i] for i, name in enumerate(columns) if name.endswith("__")}
    return Chains(
        names=columns[len(method) :],
        values=np.ascontiguousarray(draws[..., len(method) :]),
        log_density=method["lp__"],
        divergent=method["divergent__"] > 0,
        leapfrogs=method["n_leapfrog__"],
        step_sizes=method["stepsize__"][:, -1],
    )


def _json_file(path: Path, variables: Mapping[str, Any]) -> str:
    """Written in one piece: CmdStanPy writes a number at a time, which takes longer."""
    # Multiplying turns True into 1, since Stan has no booleans.
    numbers = {name: (1 * np.asarray(value)).tolist() for name, value in variables.items()}
    path.write_text(json.dumps(numbers), encoding="ascii")
    return str(path)


def _metric_files(folder: Path, metrics: Floats) -> str | list[str]:
    """One file if the chains share a metric, as they mostly do, else one for each."""
    if (metrics == metrics[0]).all():
        return _json_file(folder / "metric.json", {"inv_metric": metrics[0]})
    return [
        _json_file(folder / f"metric-{chain}.json", {"inv_metric": metric})
        for chain, metric in enumerate(metrics)
    ]


def _adaptation(run: Run) -> dict[str, Any]:
    if run.warmup == 0:
        return {"adapt_engaged": False}
    # All of warm-up is the closing phase, which tunes the step size alone. With a window of any
    # length, Stan would replace the given metric by an estimate from a few draws.
    return {
        "adapt_delta": run.target_acceptance,
        "adapt_init_phase": 0,
        "adapt_metric_window": 0,
        "adapt_step_size": int(run.warmup),
    }


def _load(executable: Path) -> cmdstanpy.CmdStanModel:
    try:
        model = cmdstanpy.CmdStanModel(exe_file=executable)
        if model.exe_info():
            return model
        cause = "it gave no answer."
    except (RuntimeError, ValueError, OSError) as error:
        cause = gist(str(error))
    raise EngineError(
        f"The compiled model {executable} does not start: {cause} Delete it to have it compiled "
        f"again. If that does not help, CmdStan is broken. {REMEDY}"
    )


def _console_error(folder: Path) -> str:
    """What a chain that gave up printed after echoing its settings."""
    for console in sorted(folder.glob("*stdout*.txt")):
        text = console.read_text(errors="replace")
        if "Elapsed Time" not in text and text.strip():
            return gist(text)
    return ""
