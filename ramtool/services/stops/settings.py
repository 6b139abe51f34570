"""The planner's choices that turn a line or a task table into a stop problem."""

from dataclasses import dataclass, replace
from datetime import date
from typing import ClassVar, Literal

from ramtool.core.options import check_options, option, options_of
from ramtool.scheduling.stops.problem import MAX_WORKERS, StopProblem, StopTask, validate
from ramtool.scheduling.stops.sweep import MAX_POINTS


@dataclass(frozen=True)
class StopSettings:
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
    start: date | None = option(
        None, "Start", none="automatic", help="Automatic is the day after the line's last observation."
    )
    weeks: float = option(52.0, "Horizon", unit="weeks", minimum=0.01, maximum=2600)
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
        None, "Workers", minimum=1, maximum=MAX_WORKERS, none="no limit", help="The most people at work at any moment."
    )
    downtime_cost: float = option(500.0, "Cost of downtime", unit="/h", help="Used for risk only.")
    life_cost: float | None = option(
        None,
        "Cost of life given up",
        unit="/h",
        none="from the tasks",
        help="For each hour that a stop begins before a task is due. From the tasks, it is the mean of fixed cost "
        "over interval on a line, and 0 in a task table.",
    )

    def problem(
        self,
        tasks: tuple[StopTask, ...],
        incompatible: tuple[tuple[str, str], ...],
        hours_per_day: float,
        life_cost: float = 0.0,
    ) -> StopProblem:
        """`life_cost` is used if these settings leave it to the tasks."""
        check_options(self)
        problem = StopProblem(
            horizon=round(self.weeks * 7 * hours_per_day, 9),
            tasks=tasks,
            tolerance=self.tolerance,
            starts=self.starts,
            lone_task_keeps_date=self.lone_task_keeps_date,
            workers=self.workers,
            incompatible=incompatible,
            objective=self.objective,
            downtime_cost=self.downtime_cost,
            life_cost=life_cost if self.life_cost is None else self.life_cost,
        )
        problem = problem.with_papers_counts() if self.counts == "papers" else problem
        validate(problem)
        return problem

    def differences(self, other: "StopSettings") -> list[str]:
        """The labels of the settings that are not the same in both."""
        return [spec.label for name, spec in options_of(self).items() if getattr(self, name) != getattr(other, name)]

    def for_sweep(self) -> "StopSettings":
        """These settings less what a sweep does not depend on."""
        return replace(self, objective="downtime", tolerance=self.tolerance if self.counts == "papers" else 0.0)


TableStopSettings = StopSettings


@dataclass(frozen=True)
class StopSearchSettings:
    """Apart from `StopSettings`, because a plan is no less valid after a change here."""

    TOPIC: ClassVar[str] = "stop search settings"

    time_limit: float = option(
        20.0, "Time limit", unit="s", minimum=1, maximum=86_400, help="A plan that is proven optimal comes sooner."
    )
    widest: float = option(0.2, "Sweep up to", unit="%", minimum=0.001, maximum=1, help="The sweep's widest tolerance.")
    points: int = option(11, "Tolerances", minimum=2, maximum=MAX_POINTS, help="How many the sweep tries, from 0 up.")
    sweep_time_limit: float = option(45.0, "Time limit of the sweep", unit="s", minimum=1, maximum=86_400)
    risk_budget: float | None = option(
        None, "Risk budget", none="none", help="The sweep picks the plan of least downtime within this total risk."
    )
