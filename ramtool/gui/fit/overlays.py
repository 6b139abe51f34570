"""The nonparametric estimate that the fit panel draws behind a fit."""

from dataclasses import replace
from functools import partial

from ramtool.gui.fit.fit_presenter import FitCurve, empirical_estimates
from ramtool.gui.thread_task import ThreadTask
from ramtool.lifetime.estimate import NoEstimate
from ramtool.lifetime.nonparametric import ESTIMATORS, NonparametricEstimate

OVERLAYS = {"usual": "Points, Kaplan-Meier", "points": "Points only"}
OVERLAYS |= {name: label + " bounds" * (name != "turnbull") for name, label in ESTIMATORS.items()}
OVERLAYS |= {"none": "Fit only"}
# On a probability plot the points already say what the usual Kaplan-Meier steps say on these.
_STEP_VIEWS = ("reliability", "failure_probability")


def with_overlays(
    thread: ThreadTask, generation: int, series: list[FitCurve], estimator: str, view: str, level: float
) -> tuple[list[FitCurve], str]:
    """The series with their estimates, once the thread has them, and a remark. `generation` tells lives apart."""
    estimable = any(one.data.failures for one in series) and not any(one.data.has_intervals for one in series)
    if usual := estimator == "usual" and view in _STEP_VIEWS and estimable:
        estimator = "kaplan_meier"
    if estimator not in ESTIMATORS:
        return series, ""
    how = (estimator, None if usual else level)
    # Always in a thread, since lifelines takes a second or two to import.
    found = thread.result_for((generation, len(series), how), partial(empirical_estimates, series, *how))
    if found is None:
        return series, f"Computing the {ESTIMATORS[estimator]} estimate…"
    drawn = [
        replace(one, empirical=estimate) if isinstance(estimate, NonparametricEstimate) else one
        for one, estimate in zip(series, found, strict=True)
    ]
    return drawn, next((str(cause) for cause in found if isinstance(cause, NoEstimate)), "")
