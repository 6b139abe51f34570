"""The cost curves behind a plan of work packages."""

import numpy as np

from ramtool.core.colours import BLUE, GREEN, ORANGE
from ramtool.core.formatting import number
from ramtool.presentation.charts import Chart, Series
from ramtool.presentation.opportunities.tables import cost_rate_title, time_unit
from ramtool.scheduling.opportunistic.individual_optimum import IndividualOptimum
from ramtool.scheduling.opportunistic.plan import WorkPackage
from ramtool.services.opportunities.records import OpportunisticResult

_PENALTY = "Penalty (¤)"
# A curve or a level is drawn up to this multiple of what it is compared with.
_HEADROOM = 3


def cost_rate_chart(result: OpportunisticResult, optimum: IndividualOptimum) -> Chart:
    dated, planned = bool(result.calendar), not optimum.run_to_failure
    intervals = (optimum.interval if planned else optimum.component.scale) * np.linspace(0.2, 2.5, 140)
    rates = np.asarray(optimum.cost_rate_at(intervals))
    series = [Series("line", intervals.tolist(), rates.tolist(), BLUE)]
    if planned:
        best = f"Best interval: {number(optimum.interval, 4)}"
        series.append(Series("points", [optimum.interval], [optimum.cost_rate], ORANGE, best))
    return Chart(
        "Cost rate against interval" if planned else "No interval pays",
        f"Interval{time_unit(dated)}",
        cost_rate_title(dated),
        series,
        (float(intervals[0]), float(intervals[-1])),
        min(_HEADROOM * optimum.cost_rate, float(rates.max())) if planned else None,
    )


def shift_penalty_chart(result: OpportunisticResult, optimum: IndividualOptimum) -> Chart:
    reach = 1.5 * max(map(abs, optimum.shift_window)) or 0.3 * optimum.interval
    shifts = np.linspace(-min(reach, optimum.interval), reach, 121)
    series = [
        Series("line", shifts.tolist(), np.asarray(optimum.penalty(shifts)).tolist(), BLUE),
        Series("level", (), [result.plan.problem.setup_cost], ORANGE, "Stop cost"),
        Series("span", optimum.shift_window, (), GREEN, "Shift window"),
    ]
    x_title = f"Shift from the best date{time_unit(bool(result.calendar))}"
    return Chart("Penalty against shift", x_title, _PENALTY, series, (float(shifts[0]), reach))


def work_package_penalty_chart(result: OpportunisticResult, package: WorkPackage) -> Chart:
    optima = {optimum.component.id: optimum for optimum in result.plan.optima}
    members = [(optima[each.component], each.shift) for each in package.operations]
    shortest = min(optimum.interval for optimum, _ in members)
    reach = min(max(1.3 * max(abs(shift) for _, shift in members), 0.2 * shortest), shortest)
    moves = np.linspace(-min(reach, package.operating_time), reach, 121)
    # Measured from the package's own penalty, which leaves out what overdue operations have already lost.
    changes = [optimum.penalty(shift + moves) - optimum.penalty(shift) for optimum, shift in members]
    penalties = package.penalty + np.sum(changes, axis=0)
    series = [
        Series("line", moves.tolist(), penalties.tolist(), BLUE, "Penalty"),
        Series("points", [0.0], [package.penalty], ORANGE, "Planned date"),
    ]
    if 0 < (saved := package.saving + package.penalty) < _HEADROOM * penalties.max():
        series.append(Series("level", (), [saved], GREEN, "Stop costs and downtime saved"))
    x_title = f"Operating time from the planned date{time_unit(bool(result.calendar))}"
    return Chart("Penalty of the work package", x_title, _PENALTY, series, (float(moves[0]) - 0.02 * reach, reach))
