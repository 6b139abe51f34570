"""A site's plan as the command prints it."""

from ramtool.presentation.document import Block, Text
from ramtool.presentation.plan.crew_load import crew_table
from ramtool.presentation.plan.saving_terms import cost_table
from ramtool.presentation.plan.sentences import changes_sentence, headline, standing
from ramtool.presentation.plan.tables import (
    closed_window_table,
    missed_table,
    move_table,
    rule_table,
    skip_table,
    stop_table,
)
from ramtool.services.plan.view import PlanView


def plan_blocks(view: PlanView, saving: str = "") -> list[Block]:
    """Without the jobs, which are many: `job_table` has them."""
    tables = (stop_table(view), crew_table(view), cost_table(view), rule_table(view), missed_table(view))
    choices = skip_table(view), closed_window_table(view)
    blocks: list[Block] = [Text(headline(view, saving), "lead"), Text(standing(view))]
    blocks += (table for table in (*tables, *choices) if table.rows)
    if view.moved:
        blocks += Text(changes_sentence(view.moved)), *([move_table(view.moved)] if view.moved.jobs else [])
    return blocks
