"""What the Predictive page stores."""

import dataclasses

from ramtool.policies.condition_based.policy import Policy
from ramtool.policies.condition_based.settings import PolicySearchSettings
from ramtool.services.cases import example_path
from ramtool.services.predictive import solving as policies
from ramtool.services.predictive.files import read_system_file
from ramtool.services.predictive.records import POLICY_CASES


def fill(project, line):
    title, system, _ = read_system_file(example_path("predictive", "conveyor"))
    quick = PolicySearchSettings(particles=3, iterations=2, search_inspections=200, inspections=400)
    name = POLICY_CASES.add(
        project, title, dataclasses.replace(system, settings=quick, policy=Policy(59, 0.3, 0.6, 0.9))
    )
    for step in (policies.optimise_policy, policies.study_sensitivity, policies.cost_own_policy):
        step(project, name)
