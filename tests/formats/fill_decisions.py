"""A decision's who, when and why. Every review stores its baselines and its changes."""

from ramtool.services.review.decisions import decided_tasks, edit_reasons
from ramtool.services.review.reviewing import current_review


def fill(project, line):
    review = current_review(project, line)
    decided = [task.review.id for task in decided_tasks(project, review) if task.decision]
    edit_reasons(project, review, decided[:1], "Agreed with production")
