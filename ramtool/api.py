"""The public Python API. These names keep working in later releases; all other modules are internal."""

from ramtool.core.errors import InfeasibleError, InputError, RamtoolError
from ramtool.lifetime.bounds import Bounds
from ramtool.lifetime.data import LifeData
from ramtool.lifetime.distribution import Distribution
from ramtool.lifetime.estimate import Fit, NoEstimate
from ramtool.lifetime.fitting import best_fit, failure_pattern, fit_many
from ramtool.lifetime.hypothesis_tests import log_rank
from ramtool.lifetime.models import compare_models, fit_model
from ramtool.lifetime.nonparametric import kaplan_meier, nelson_aalen, turnbull
from ramtool.policies.age_replacement import best_age
from ramtool.policies.condition_based.decision import decide
from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.search import search_policies
from ramtool.policies.condition_based.settings import PolicySearchSettings
from ramtool.policies.condition_based.simulation import evaluate_policy
from ramtool.policies.condition_based.system import WearComponent, WearSystem
from ramtool.policies.condition_based.wear_fit import Reading, fit_wear
from ramtool.policies.unit_expected_cost import ReplacementCosts
from ramtool.report.writing import write_report
from ramtool.scheduling.capacity.problem import BucketCrew, BucketProblem, BucketTask, Execution
from ramtool.scheduling.capacity.solve import schedule_buckets
from ramtool.scheduling.opportunistic.problem import Component, Opportunity
from ramtool.scheduling.opportunistic.problem import OpportunisticProblem as GroupingProblem
from ramtool.scheduling.opportunistic.solve import plan_work_packages as plan_groups
from ramtool.scheduling.stops.problem import StopPart, StopProblem, StopTask
from ramtool.scheduling.stops.solve import plan_stops
from ramtool.scheduling.stops.sweep import sweep_tolerance
from ramtool.services.analysis import analyse
from ramtool.services.importing.exporting import export_tables
from ramtool.services.importing.files import import_files
from ramtool.services.opportunities.records import LineStop
from ramtool.services.opportunities.solving import plan_line_work_packages as regroup_line
from ramtool.services.project import Project
from ramtool.services.review.decisions import accept as accept_intervals
from ramtool.services.review.decisions import edit as edit_intervals
from ramtool.services.review.decisions import reject as reject_intervals
from ramtool.services.review.reviewing import review
from ramtool.services.sample import create_sample
from ramtool.services.schedule.solving import schedule_line
from ramtool.services.stops.solving import plan_line_stops as group_line

__all__ = [
    "Bounds",
    "BucketCrew",
    "BucketProblem",
    "BucketTask",
    "Component",
    "Distribution",
    "Execution",
    "Fit",
    "GroupingProblem",
    "InfeasibleError",
    "InputError",
    "LifeData",
    "LineStop",
    "NoEstimate",
    "Opportunity",
    "Policy",
    "PolicySearchSettings",
    "Project",
    "RamtoolError",
    "Reading",
    "ReplacementCosts",
    "StopPart",
    "StopProblem",
    "StopTask",
    "WearComponent",
    "WearSystem",
    "accept_intervals",
    "analyse",
    "best_age",
    "best_fit",
    "compare_models",
    "create_sample",
    "decide",
    "edit_intervals",
    "evaluate_policy",
    "export_tables",
    "failure_pattern",
    "fit_many",
    "fit_model",
    "fit_wear",
    "group_line",
    "import_files",
    "kaplan_meier",
    "log_rank",
    "nelson_aalen",
    "plan_groups",
    "plan_stops",
    "regroup_line",
    "reject_intervals",
    "review",
    "schedule_buckets",
    "schedule_line",
    "search_policies",
    "sweep_tolerance",
    "turnbull",
    "write_report",
]
