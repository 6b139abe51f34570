"""What the review concludes about one BOM item, and where its costs come from."""

from dataclasses import dataclass

from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.fitting import EARLY, RANDOM, TOO_LITTLE_DATA
from ramtool.policies.unit_expected_cost import ReplacementCosts

# Among a part's doubts, beside the codes of flaws.
FAILS_BACKTEST = "backtest"


@dataclass(frozen=True)
class OrderBasis:
    """The work orders whose means stand in for what the parts table lacks.

    Attributes:
        preventive: The number of preventive replacements whose mean cost is used.
        corrective: The number of corrective ones. Where one kind has none, the other's mean serves for both.
        timed: The number of orders whose labour hours or downtime give the times.
        pooled: The corrective orders cost less than the preventive ones, so the mean of all serves for both.
        wide_range: The least and the greatest cost of a piece, where the standard deviation of the orders behind a
            mean exceeds that mean. Else None.
    """

    preventive: int = 0
    corrective: int = 0
    timed: int = 0
    pooled: bool = False
    wide_range: tuple[float, float] | None = None

    @property
    def costed(self) -> int:
        return self.preventive + self.corrective

    @property
    def smallest_sample(self) -> int:
        """The number of orders in the less certain of the two mean costs."""
        return self.costed if self.pooled else min(self.preventive, self.corrective) or self.costed


@dataclass(frozen=True)
class CostBreakdown:
    """What Cp and Cf of one piece are made of, in the project's currency and with any what-if factors.

    Cp = `planned` + Tp × `hourly_cost` + `planned_downtime_cost`, and
    Cf = `unplanned` + Tf × `hourly_cost` + `failure_cost`.

    Attributes:
        planned: The price of the piece or, where orders give the costs, the mean cost of a planned replacement.
        unplanned: The same for a replacement after a failure.
        hourly_cost: That of labour; 0 where orders give the costs, since these hold their labour.
        failure_cost: The extra cost of a failure, such as lost production.
        of_position: The failure cost is the BOM position's own.
        planned_timed: The number of orders whose mean is Tp; 0 if it comes from elsewhere.
        unplanned_timed: The same for Tf.
        scaled: A what-if factor is in force.
        downtime_cost: The line's lost production an hour; 0 if the lines table gives none.
        stop_hours: The piece's share of the hours for which its task stops the line.
        failure_downtime_cost: The part of `failure_cost` that is the line's downtime during Tf.
        of_downtime: The failure cost is that downtime alone, since the tables give none that is greater.
    """

    planned: float
    unplanned: float
    hourly_cost: float
    failure_cost: float
    of_position: bool = False
    planned_timed: int = 0
    unplanned_timed: int = 0
    scaled: bool = False
    downtime_cost: float = 0.0
    stop_hours: float = 0.0
    failure_downtime_cost: float = 0.0
    of_downtime: bool = False

    @property
    def planned_downtime_cost(self) -> float:
        return self.downtime_cost * self.stop_hours


@dataclass(frozen=True)
class PartOutcome:
    """One BOM item in a review. Ages are operating hours; rates are costs per operating hour for all its pieces.

    Attributes:
        part: The part's code.
        description: The part's description.
        position: Its BOM position.
        quantity: The pieces there.
        costs: Cp, Cf, Tp and Tf of one piece.
        defaults: The fields of `CostSettings` that stand in for what the tables lack.
        orders: The work orders whose means stand in, or None.
        breakdown: What Cp and Cf are made of. None in a review saved by an earlier version.
        uncounted: No BOM gives its quantity, so it is taken for one piece.
        rests_on_defaults: A default enters Cp or Cf.
        group: The label of its homogeneous group.
        failures: Those of the group.
        suspensions: Those of the group.
        oldest_age: The group's longest life.
        pattern: "early", "random", "wear-out" or "too little data".
        life: The group's planning model. None with too few failures, and then the next three are empty too. Like the
            costs, they are averaged over the posterior.
        mean_life: The MTTF.
        reliability: The probability of reaching today's interval; None if it runs to failure today.
        risk_ages: The ages at failure probabilities of 0.05%, 0.5%, 1% and 50%.
        optimum: Its best age if it were replaced alone. Infinite for running to failure, None with too few failures.
        optimum_bounds: The 90% bounds on that age.
        optimum_rate: The cost rate at that age.
        current_rate: The cost rate today.
        revised_rate: The cost rate at the revised interval.
        run_to_failure_rate: The cost rate of running to failure.
        planning_life: What the planners get in place of `life`. Only a review saved by an earlier version has one.
        revised_reliability: The probability of reaching the revised interval; None for running to failure.
        renewing_share: The share of its failures that end in a replacement. The others are repaired.
        early_share: The share of new pieces that fail soon after fitting, where its life has that mode; else None.
        doubts: The codes of the flaws whose reading is in doubt for it, and "backtest" if it fails the back-test.
        also_replaced_by: The other tasks that replace it.
    """

    part: str
    description: str
    position: str
    quantity: int
    costs: ReplacementCosts
    defaults: tuple[str, ...] = ()
    group: str = ""
    failures: int = 0
    suspensions: int = 0
    oldest_age: float = 0.0
    pattern: str = TOO_LITTLE_DATA
    life: Distribution | None = None
    mean_life: float | None = None
    reliability: float | None = None
    risk_ages: tuple[float, ...] = ()
    optimum: float | None = None
    optimum_bounds: tuple[float, float] | None = None
    optimum_rate: float = 0.0
    current_rate: float = 0.0
    revised_rate: float = 0.0
    run_to_failure_rate: float = 0.0
    planning_life: Distribution | None = None
    orders: OrderBasis | None = None
    breakdown: CostBreakdown | None = None
    uncounted: bool = False
    revised_reliability: float | None = None
    renewing_share: float = 1.0
    early_share: float | None = None
    doubts: tuple[str, ...] = ()
    also_replaced_by: tuple[str, ...] = ()

    @property
    def rests_on_orders(self) -> bool:
        """Its costs, and not just its times, are means of the work orders."""
        return bool(self.orders and self.orders.costed)

    @property
    def adds_entered_failure_cost(self) -> bool:
        """A failure cost from the tables comes on top of costs from the orders or the defaults."""
        pieces = self.breakdown
        entered = (
            bool(pieces and pieces.failure_cost and not pieces.of_downtime) and "failure_cost" not in self.defaults
        )
        return entered and (self.rests_on_orders or "unit_cost" in self.defaults)

    @property
    def default_costs(self) -> tuple[str, ...]:
        """The defaults that enter Cp or Cf. Beside an order's cost, a time enters only as downtime."""
        if self.rests_on_orders and not (self.breakdown and self.breakdown.downtime_cost):
            return tuple(name for name in self.defaults if name == "failure_cost")
        return self.defaults

    @property
    def rests_on_defaults(self) -> bool:
        return bool(self.default_costs)

    @property
    def name(self) -> str:
        return f"{self.part} ({self.description})" if self.description else self.part

    @property
    def gains_nothing(self) -> bool:
        """By its pattern or its model, a new piece is no less likely to fail than the one it replaces."""
        if self.life is None:
            return False
        # With too few failures for a best age, the model is an assumption.
        return self.pattern in (EARLY, RANDOM) if self.optimum is None else never_wears(self.life, self.pattern)


def never_wears(life: Distribution, pattern: str) -> bool:
    falling = life.model == "weibull" and life.parameters["shape"] <= 1
    return falling or life.model == "exponential" or pattern in (EARLY, RANDOM)
