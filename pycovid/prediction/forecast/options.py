"""Everything besides the data that decides a forecast."""

from dataclasses import dataclass, field

from pycovid.checks import check_whole
from pycovid.epidemic.assumptions import Assumptions
from pycovid.errors import InputError
from pycovid.models.delays import check_report_delay
from pycovid.models.options import FitOptions
from pycovid.models.registry import fit_options

MOST_WEEKS = 12
QUICK_MODEL = "counts"


@dataclass(frozen=True, kw_only=True)
class ForecastOptions:
    """The options of `pycovid.forecast`, which describes them."""

    weeks: int = 4
    model: str | None = None
    assumptions: Assumptions = field(default_factory=Assumptions)
    nowcast: bool = True
    report_delay: tuple[float, float] | None = None
    engine: str = "auto"
    seed: int = 1

    def __post_init__(self) -> None:
        check_whole(self.weeks, "weeks", 1, MOST_WEEKS)
        if self.report_delay is not None:
            if not self.nowcast:
                raise InputError(
                    "`report_delay` corrects for late reports, and `nowcast=False` turns that "
                    "off. Give only one."
                )
            object.__setattr__(self, "report_delay", check_report_delay(self.report_delay))
        object.__setattr__(self, "seed", self.for_fit().seed)

    def for_fit(self) -> FitOptions:
        return fit_options(model=self.model or QUICK_MODEL, engine=self.engine, seed=self.seed)
