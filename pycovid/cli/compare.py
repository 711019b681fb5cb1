"""`pycovid compare-methods`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pycovid.cli.assumptions import IntervalOptions
from pycovid.cli.conclusion import conclude
from pycovid.cli.console import show, tell
from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs, report_left_out
from pycovid.cli.options import ModelOptions, RunOptions
from pycovid.cli.simulate import SimulationOptions
from pycovid.errors import InputError


def _option(text: str, metavar: str, default: str | bool = False) -> Any:
    return typer.Option(
        help=text, metavar=metavar, show_default=default, rich_help_panel="Comparison"
    )


@with_groups
def command(
    inputs: Inputs,
    simulation: SimulationOptions,
    model: ModelOptions,
    intervals: IntervalOptions,
    run: RunOptions,
    methods: Annotated[
        list[str] | None,
        _option(
            "Some of mll, weibull, counts, renewal, cori, moving-average, hp, llt, state-space and "
            "npmf, between commas; also hp-log, and -tuned variants such as hp-tuned. A baseline's "
            "settings follow colons: hp:smoothing=1600:log=true.",
            "NAMES",
            "all",
        ),
    ] = None,
    truth: Annotated[
        Path | None, _option("The true growth or r by date, as `simulate` writes it.", "FILE")
    ] = None,
    holdout: Annotated[
        int | None, _option("Final fortnights to predict.", "N", "3, or 0 with a truth")
    ] = None,
) -> None:
    """Run every method on one series, and score them.

    The series is a real or a simulated one. With a generation interval, R is compared too. Giving
    --model leaves out the other models.
    """
    from pycovid.evaluation.methods import methods_for
    from pycovid.evaluation.truth import read_truth
    from pycovid.flags import sharing
    from pycovid.workflows.compare import begin, complete

    options, folder = model.fit_options(), run.folder()
    assumptions = intervals.assumptions()
    known = None if truth is None else read_truth(truth)
    sources = _sources(inputs, simulation, options.seed)
    if known is not None and len(sources) > 1:
        raise InputError("--truth describes one series: give one --location.")
    begun = [begin(source, known, options.threshold, assumptions) for source in sources]
    chosen = methods_for(begun[0].series, begun[0].assumptions, methods, options, model.model)
    comparisons, outcomes = complete(begun, chosen, folder, holdout)
    show("\n\n".join(comparison.summary() for comparison in comparisons))
    doubts = [(one.location, one.message) for one in outcomes if one.status == "warning"]
    for message, names in sharing(doubts).items():
        tell(f"Warning: {names}: {message}")
    tell(f"Wrote {run.out / 'report.html'}, methods.csv and scores.csv.")
    conclude(outcomes)


def _sources(inputs: Inputs, simulation: SimulationOptions, seed: int) -> list[Any]:
    if simulation.scenario is not None or simulation.transmission is not None:
        if inputs != Inputs():
            raise InputError("A simulation takes no FILE, --location or other data option.")
        return [simulation.simulate(seed)]
    if simulation.given:
        raise InputError(f"--{next(iter(simulation.given))} needs --scenario or --transmission.")
    if not (inputs.file or inputs.location or inputs.example):
        raise InputError("Say what to compare on: a FILE, --location, --scenario or --example.")
    dataset = inputs.select()
    report_left_out(dataset.problems)
    chosen = list(dataset.values())
    if len(chosen) > 1 and not inputs.location:
        raise InputError(
            f"{inputs.file} holds {len(chosen):,} locations. "
            f'Choose one, as in --location "{chosen[0].name}".'
        )
    return chosen
