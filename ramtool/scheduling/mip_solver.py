"""What the planners share about python-mip and about calling a plan optimal."""

from typing import Any, Literal

OPTIMALITY_GAP = 1e-4


def new_model(solver: Literal["CBC", "HiGHS"]) -> Any:
    """A silent minimisation model. The solver is named, or python-mip would pick Gurobi where it is installed."""
    import mip

    model = mip.Model(sense=mip.MINIMIZE, solver_name={"CBC": mip.CBC, "HiGHS": mip.HIGHS}[solver])
    model.verbose = 0
    # CBC's threads are unreliable, and the window needs a core of its own.
    model.threads = 1
    return model


def gap(value: float, bound: float) -> float:
    """How far a plan may be above the optimum, as a share of its own value."""
    return max(0.0, value - bound) / abs(value) if value else 0.0


def status(value: float, bound: float) -> str:
    return "optimal" if gap(value, bound) <= OPTIMALITY_GAP else "feasible"
