"""A plan of work packages from its conclusion to its tables, as the command prints it and the report sets it."""

from dataclasses import replace

from ramtool.presentation.document import Block, Text
from ramtool.presentation.method_study import study_sentence
from ramtool.presentation.opportunities import sentences
from ramtool.presentation.opportunities.tables import operation_table, work_package_table
from ramtool.services.opportunities.records import OpportunisticResult

_PACKAGES_IN_PRINT = 200


def plan_blocks(result: OpportunisticResult) -> list[Block]:
    blocks: list[Block] = [Text(sentences.conclusion(result), "lead")]
    if result.calendar:
        blocks.append(Text(study_sentence("opportunities"), "note"))
    if not result.plan.groups:
        return blocks
    blocks.append(sentences.headline_figures(result))
    if note := sentences.timing_note(result):
        blocks.append(Text(note, "note"))
    blocks.append(replace(work_package_table(result), limit=_PACKAGES_IN_PRINT))
    for index, opportunity in enumerate(result.plan.problem.opportunities):
        name = f"Opportunity {index + 1}" + f", {opportunity.name}" * bool(opportunity.name)
        blocks.append(Text(sentences.opportunity_advice(result, index), heading=f"{name}."))
        if package := result.plan.group_in(index):
            table = operation_table(result, [package])
            blocks.append(replace(table, title=f"Work in opportunity {index + 1}", in_workbook=False))
    return blocks
