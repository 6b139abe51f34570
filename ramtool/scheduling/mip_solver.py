"""Models of python-mip, set up alike for every planner."""

from typing import Any, Literal


def new_model(solver: Literal["CBC", "HiGHS"]) -> Any:
    """A silent minimisation model. The solver is named, or python-mip would pick Gurobi where it is installed."""
    import mip

    model = mip.Model(sense=mip.MINIMIZE, solver_name={"CBC": mip.CBC, "HiGHS": mip.HIGHS}[solver])
    model.verbose = 0
    # CBC's threads are unreliable, and the window needs a core of its own.
    model.threads = 1
    return model
