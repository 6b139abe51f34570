"""The extended models as the `reliability` package fits them. It is slow to import and alters global settings."""

import contextlib
import io
import logging
import warnings

import numpy as np

from ramtool.lifetime.data import FAILURE, LifeData

MOST_UNITS = 20_000

# The fitter, and its attributes in the order of the model's parameters.
_FITTERS = {
    "gamma": ("Fit_Gamma_2P", ("alpha", "beta")),
    "loglogistic": ("Fit_Loglogistic_2P", ("alpha", "beta")),
    "weibull_3p": ("Fit_Weibull_3P", ("alpha", "beta", "gamma")),
    "weibull_mixture": ("Fit_Weibull_Mixture", ("proportion_1", "alpha_1", "beta_1", "alpha_2", "beta_2")),
    "weibull_limited": ("Fit_Weibull_DS", ("DS", "alpha", "beta")),
}


def beyond_library(data: LifeData) -> str:
    """What in the data the package cannot take, if anything."""
    if data.has_intervals:
        return "inspection data"
    if data.has_late_entry:
        return "late entry"
    if (data.count % 1).any():
        return "fractional counts"
    return f"more than {MOST_UNITS:,} units in good time" if data.units > MOST_UNITS else ""


def library_estimate(data: LifeData, model: str) -> tuple[float, ...] | None:
    """The package's parameters, or None where it gives up."""
    import pandas as pd

    fitter, attributes = _FITTERS[model]
    counts = data.count.astype(int)
    times, failed = np.repeat(data.time, counts), np.repeat(data.status == FAILURE, counts)
    with (
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
        pd.option_context("display.float_format", None, "display.max_columns", 20, "display.width", 80),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        from reliability import Fitters

        try:
            found = getattr(Fitters, fitter)(
                failures=times[failed],
                right_censored=times[~failed & (times > 0)],
                show_probability_plot=False,
                print_results=False,
            )
        except Exception:  # It raises many kinds, and the search has other starting points.
            logging.getLogger(__name__).debug("reliability could not fit %s", model, exc_info=True)
            return None
    return tuple(float(getattr(found, name)) for name in attributes)
