"""The public Python API. These names keep working in later releases; all other modules are internal."""

from ramtool.core.errors import InfeasibleError, InputError, RamtoolError
from ramtool.domain.records import Finding
from ramtool.history.backtest.results import Backtest, CountForecast, MonthForecast, PartForecast
from ramtool.history.choices import AnalysisSettings
from ramtool.history.flaws.results import Flaw, FlawSubject
from ramtool.history.results import Analysis, HomogeneousGroup
from ramtool.lifetime.bounds import Bounds, ConfidenceInterval
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import best_fit, failure_pattern, fit_many
from ramtool.lifetime.hypothesis_tests import LogRank, log_rank
from ramtool.lifetime.models import compare_models, fit_model
from ramtool.lifetime.nonparametric import NonparametricEstimate, kaplan_meier, nelson_aalen, turnbull
from ramtool.policies.age_replacement import AgeOptimum, best_age
from ramtool.policies.condition_based.decision import InspectionDecision, decide
from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.results import PolicyEvaluation, PolicySearch
from ramtool.policies.condition_based.search import search_policies
from ramtool.policies.condition_based.settings import PolicySearchSettings
from ramtool.policies.condition_based.simulation import evaluate_policy
from ramtool.policies.condition_based.system import WearComponent, WearSystem
from ramtool.policies.condition_based.wear_fit import Reading, WearFit, fit_wear
from ramtool.policies.revision import Revision
from ramtool.policies.unit_expected_cost import ReplacementCosts
from ramtool.report.writing import write_report
from ramtool.scheduling.calendar.plan import CalendarJob, CalendarPlan
from ramtool.scheduling.calendar.problem import (
    CalendarCrew,
    CalendarProblem,
    CalendarTask,
    Placement,
    Shift,
    StopWindow,
)
from ramtool.scheduling.calendar.solve import plan_calendar
from ramtool.scheduling.capacity.plan import BucketPlan
from ramtool.scheduling.capacity.problem import BucketCrew, BucketProblem, BucketTask, Execution
from ramtool.scheduling.capacity.solve import schedule_buckets
from ramtool.scheduling.opportunistic.plan import OpportunisticPlan, WorkPackage
from ramtool.scheduling.opportunistic.problem import Component, OpportunisticProblem, Opportunity
from ramtool.scheduling.opportunistic.solve import plan_work_packages
from ramtool.scheduling.stops.plan import Stop, StopPlan
from ramtool.scheduling.stops.problem import StopPart, StopProblem, StopTask
from ramtool.scheduling.stops.solve import plan_stops
from ramtool.scheduling.stops.sweep import SweepPoint, sweep_tolerance
from ramtool.services.analysis import analyse
from ramtool.services.backtest import backtest
from ramtool.services.importing.exporting import export_tables
from ramtool.services.importing.files import import_files
from ramtool.services.importing.result import ImportResult
from ramtool.services.opportunities.records import LineStop, OpportunisticResult, OpportunitySettings
from ramtool.services.opportunities.solving import plan_line_work_packages
from ramtool.services.plan.issuing import issue_plan
from ramtool.services.plan.reading import draft_plan, plan_in_force
from ramtool.services.plan.settings import PlanSettings
from ramtool.services.plan.solving import plan_site
from ramtool.services.plan.view import PlanJob, PlanView
from ramtool.services.planning_basis import DefaultLineCosts, LineCosts, PlanningHorizon
from ramtool.services.planning_basis import save_basis as set_horizon_and_costs
from ramtool.services.project import Project, ProjectSettings
from ramtool.services.record_check import (
    ComparedAdvice,
    ReadingComparison,
    compare_reading,
    overrule_reading,
    restore_reading,
)
from ramtool.services.review.candidates import accept_candidates
from ramtool.services.review.candidates import schedule_candidates as set_candidate_intervals
from ramtool.services.review.changes import ReviewChanges, review_changes
from ramtool.services.review.decisions import DecidedTask, IntervalDecision, decided_tasks, edit_reasons
from ramtool.services.review.decisions import accept as accept_intervals
from ramtool.services.review.decisions import edit as edit_intervals
from ramtool.services.review.decisions import reject as reject_intervals
from ramtool.services.review.results import Candidate, Review, TaskReview
from ramtool.services.review.reviewing import review
from ramtool.services.review.settings import CostSettings, ReviewSettings
from ramtool.services.sample import create_sample
from ramtool.services.schedule.result import Schedule
from ramtool.services.schedule.settings import ScheduleSettings
from ramtool.services.schedule.solving import schedule_line
from ramtool.services.site_defaults import SiteDefaultSettings
from ramtool.services.spares import SparesSettings
from ramtool.services.stops.results import StopPlanResult
from ramtool.services.stops.settings import StopSettings
from ramtool.services.stops.solving import plan_line_stops

# The names under which these were first released.
GroupingProblem = OpportunisticProblem
plan_groups = plan_work_packages
group_line = plan_line_stops
regroup_line = plan_line_work_packages

__all__ = [
    "AgeOptimum",
    "Analysis",
    "AnalysisSettings",
    "Backtest",
    "Bounds",
    "BucketCrew",
    "BucketPlan",
    "BucketProblem",
    "BucketTask",
    "CalendarCrew",
    "CalendarJob",
    "CalendarPlan",
    "CalendarProblem",
    "CalendarTask",
    "Candidate",
    "ComparedAdvice",
    "Component",
    "ConfidenceInterval",
    "CostSettings",
    "CountForecast",
    "DecidedTask",
    "DefaultLineCosts",
    "Distribution",
    "Execution",
    "Finding",
    "Fit",
    "Flaw",
    "FlawSubject",
    "GroupingProblem",
    "HomogeneousGroup",
    "ImportResult",
    "InfeasibleError",
    "InputError",
    "InspectionDecision",
    "IntervalDecision",
    "LifeData",
    "LineCosts",
    "LineStop",
    "LogRank",
    "MonthForecast",
    "NoEstimate",
    "NonparametricEstimate",
    "OpportunisticPlan",
    "OpportunisticProblem",
    "OpportunisticResult",
    "Opportunity",
    "OpportunitySettings",
    "PartForecast",
    "Placement",
    "PlanJob",
    "PlanSettings",
    "PlanView",
    "PlanningHorizon",
    "Policy",
    "PolicyEvaluation",
    "PolicySearch",
    "PolicySearchSettings",
    "Project",
    "ProjectSettings",
    "RamtoolError",
    "Reading",
    "ReadingComparison",
    "ReplacementCosts",
    "Review",
    "ReviewChanges",
    "ReviewSettings",
    "Revision",
    "Schedule",
    "ScheduleSettings",
    "Shift",
    "SiteDefaultSettings",
    "SparesSettings",
    "Stop",
    "StopPart",
    "StopPlan",
    "StopPlanResult",
    "StopProblem",
    "StopSettings",
    "StopTask",
    "StopWindow",
    "SweepPoint",
    "TaskReview",
    "WearComponent",
    "WearFit",
    "WearSystem",
    "WorkPackage",
    "accept_candidates",
    "accept_intervals",
    "analyse",
    "backtest",
    "best_age",
    "best_fit",
    "compare_models",
    "compare_reading",
    "create_sample",
    "decide",
    "decided_tasks",
    "draft_plan",
    "edit_intervals",
    "edit_reasons",
    "evaluate_policy",
    "export_tables",
    "failure_pattern",
    "fit_many",
    "fit_model",
    "fit_wear",
    "group_line",
    "import_files",
    "issue_plan",
    "kaplan_meier",
    "log_rank",
    "nelson_aalen",
    "overrule_reading",
    "plan_calendar",
    "plan_groups",
    "plan_in_force",
    "plan_line_stops",
    "plan_line_work_packages",
    "plan_site",
    "plan_stops",
    "plan_work_packages",
    "regroup_line",
    "reject_intervals",
    "restore_reading",
    "review",
    "review_changes",
    "schedule_buckets",
    "schedule_line",
    "search_policies",
    "set_candidate_intervals",
    "set_horizon_and_costs",
    "sweep_tolerance",
    "turnbull",
    "write_report",
]
