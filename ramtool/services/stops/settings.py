"""The planner's choices that turn a line or a task table into a stop problem."""

from dataclasses import dataclass, fields, replace
from datetime import date
from typing import ClassVar, Literal

from ramtool.core.options import check_options, option, options_of
from ramtool.domain.calendar import DAYS_PER_WEEK
from ramtool.scheduling.stops.problem import MAX_WORKERS, StopProblem, StopTask
from ramtool.scheduling.stops.sweep import MAX_POINTS


@dataclass(frozen=True)
class StopSettings:
    """The rules by which tasks are combined into stops. A line's horizon and downtime cost are its own.

    Attributes:
        tolerance: How far a task may start from its due date, as a share of its interval.
        objective: "downtime", or "risk" for the cost of downtime plus the risk.
        starts: "staggered" lets a task start at any time within its stop; "together" starts them all at once.
        lone_task_keeps_date: Whether a task that is alone in its stop must start on its due date.
        counts: "same work" for as many executions as in the as-is plan, or "papers" for the counts of Viveros et al.
        workers: The most people at work at any moment. None is the site's heads on shift, or else no limit.
        life_cost: The cost of each hour by which a stop begins before a task is due. None takes it from the tasks.
    """

    TOPIC: ClassVar[str] = "stop settings"

    tolerance: float = option(
        0.1,
        "Tolerance",
        unit="%",
        maximum=1,
        help="How far a task may start from its due date, as a share of its period.",
    )
    objective: Literal["downtime", "risk"] = option(
        "downtime",
        "Minimise",
        choices={"downtime": "Downtime", "risk": "Cost of downtime and risk"},
        help="Risk is the expected cost of failures before the stops, and of the life given up by stopping early.",
    )
    starts: Literal["staggered", "together"] = option(
        "staggered",
        "Tasks in a stop start",
        choices={"staggered": "At any time within it", "together": "All together"},
    )
    lone_task_keeps_date: bool = option(True, "A task alone in its stop keeps its due date")
    counts: str = option(
        "same work",
        "Executions",
        choices={"same work": "As many as in the as-is plan", "papers": "As counted by Viveros et al."},
        help="The papers count ⌊horizon / (longest duration + period × (1 + tolerance))⌋, which can be less work.",
    )
    workers: int | None = option(
        None,
        "Workers",
        minimum=1,
        maximum=MAX_WORKERS,
        none="automatic",
        help="The most people at work at any moment. Automatic is the site's heads on shift, or else no limit.",
    )
    life_cost: float | None = option(
        None,
        "Cost of life given up",
        unit="¤/h",
        none="from the tasks",
        help="For each hour that a stop begins before a task is due. From the tasks, it is the mean of fixed cost "
        "over interval on a line, and 0 in a task table.",
    )

    def problem_over(
        self,
        tasks: tuple[StopTask, ...],
        incompatible: tuple[tuple[str, str], ...],
        horizon: float,
        downtime_cost: float,
        life_cost: float = 0.0,
    ) -> StopProblem:
        """The horizon is in operating hours. `life_cost` is used if these settings leave it to the tasks."""
        check_options(self)
        problem = StopProblem(
            horizon=horizon,
            tasks=tasks,
            tolerance=self.tolerance,
            starts=self.starts,
            lone_task_keeps_date=self.lone_task_keeps_date,
            workers=self.workers,
            incompatible=incompatible,
            objective=self.objective,
            downtime_cost=downtime_cost,
            life_cost=life_cost if self.life_cost is None else self.life_cost,
        )
        problem = problem.with_papers_counts() if self.counts == "papers" else problem
        problem.validate()
        return problem

    def differences(self, other: "StopSettings") -> list[str]:
        """The labels of the settings that are not the same in both."""
        return [spec.label for name, spec in options_of(self).items() if getattr(self, name) != getattr(other, name)]

    def for_sweep(self) -> "StopSettings":
        """These rules less what a sweep does not depend on."""
        rules = StopSettings(**{field.name: getattr(self, field.name) for field in fields(StopSettings)})
        return replace(rules, objective="downtime", tolerance=self.tolerance if self.counts == "papers" else 0.0)


@dataclass(frozen=True)
class TableStopSettings(StopSettings):
    """A task table belongs to no line, so it has a horizon and a downtime cost of its own."""

    start: date | None = option(None, "Start", none="automatic", help="Automatic is the day the table was made.")
    weeks: float = option(52.0, "Horizon", unit="weeks", minimum=0.01, maximum=2600)
    downtime_cost: float = option(500.0, "Downtime cost", unit="¤/h", help="Used for risk only.")

    def problem(
        self, tasks: tuple[StopTask, ...], incompatible: tuple[tuple[str, str], ...], hours_per_day: float
    ) -> StopProblem:
        horizon = round(self.weeks * DAYS_PER_WEEK * hours_per_day, 9)
        return self.problem_over(tasks, incompatible, horizon, self.downtime_cost)


@dataclass(frozen=True)
class StopSearchSettings:
    """Apart from `StopSettings`, because a plan is no less valid after a change here.

    Attributes:
        time_limit: Seconds for one plan.
        widest: The widest tolerance of a sweep, as a share of the interval.
        points: The number of tolerances that a sweep tries.
        sweep_time_limit: Seconds for a whole sweep.
        risk_budget: The sweep picks the plan of least downtime within this total risk. None is no budget.
    """

    TOPIC: ClassVar[str] = "stop search settings"

    time_limit: float = option(
        20.0, "Time limit", unit="s", minimum=1, maximum=86_400, help="A plan that is proven optimal comes sooner."
    )
    widest: float = option(0.2, "Sweep up to", unit="%", minimum=0.001, maximum=1, help="The sweep's widest tolerance.")
    points: int = option(11, "Tolerances", minimum=2, maximum=MAX_POINTS, help="How many the sweep tries, from 0 up.")
    sweep_time_limit: float = option(45.0, "Time limit of the sweep", unit="s", minimum=1, maximum=86_400)
    risk_budget: float | None = option(
        None,
        "Risk budget",
        unit="¤",
        none="none",
        help="The sweep picks the plan of least downtime within this total risk.",
    )
