"""The public Python API. These names keep working in later releases; all other modules are internal."""

from ramtool.core.errors import InfeasibleError, InputError, RamtoolError
from ramtool.life.bounds import Bounds
from ramtool.life.comparing import log_rank
from ramtool.life.data import LifeData
from ramtool.life.distribution import Distribution
from ramtool.life.empirical import kaplan_meier, nelson_aalen, turnbull
from ramtool.life.estimate import Fit, NoEstimate
from ramtool.life.fitting import best_fit, failure_pattern, fit_many
from ramtool.life.models import compare_models, fit_model
from ramtool.planning.buckets.problem import BucketCrew, BucketProblem, BucketTask, Execution
from ramtool.planning.buckets.solve import schedule_buckets
from ramtool.planning.dynamic.problem import Component, GroupingProblem, Opportunity
from ramtool.planning.dynamic.solve import plan_groups
from ramtool.planning.predictive.decision import decide
from ramtool.planning.predictive.search import search_policies
from ramtool.planning.predictive.settings import SearchSettings as PolicySearchSettings
from ramtool.planning.predictive.simulation import evaluate_policy
from ramtool.planning.predictive.system import Policy, WearComponent, WearSystem
from ramtool.planning.predictive.wear_fit import Reading, fit_wear
from ramtool.planning.stops.problem import StopPart, StopProblem, StopTask
from ramtool.planning.stops.solving import plan_stops
from ramtool.planning.stops.sweep import sweep_tolerance
from ramtool.replacement.age import best_age
from ramtool.replacement.cost import ReplacementCosts
from ramtool.report.writing import write_report
from ramtool.study.analysis import analyse
from ramtool.study.importing.exporting import export_tables
from ramtool.study.importing.files import import_files
from ramtool.study.opportunities.records import LineStop
from ramtool.study.opportunities.steps import regroup_line
from ramtool.study.project import Project
from ramtool.study.review.decisions import accept as accept_intervals
from ramtool.study.review.decisions import edit as edit_intervals
from ramtool.study.review.decisions import reject as reject_intervals
from ramtool.study.review.reviewing import review
from ramtool.study.sample import create_sample
from ramtool.study.schedule.solving import schedule_line
from ramtool.study.stops.grouping import group_line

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
