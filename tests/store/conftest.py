from datetime import datetime

import pytest

from ramtool.services.project import Project


@pytest.fixture
def project(tmp_path):
    """One row or two in each table."""
    with Project.create(tmp_path / "small.ramtool") as project:
        with project.change("fill") as change:
            change.insert("machines", [{"machine": "Filler"}, {"machine": "Capper"}])
            change.insert("parts", [{"part": "000123", "unit_cost": 12.5}, {"part": "Belt"}])
            change.insert("bom", [{"machine": "Filler", "position": "Drive/Bearing", "part": "000123", "quantity": 2}])
            change.insert("installations", [{"serial": "F1", "machine": "Filler", "conditions": {"climate": "arid"}}])
            days = (datetime(2024, 1, 5), datetime(2024, 3, 1, 6, 30))
            change.insert("events", [{"date": day, "serial": "F1", "part": "000123"} for day in days])
            change.insert("crews", [{"crew": "mechanic", "hourly_cost": 48, "hours_per_week": 16}])
            task = {"task": "T1", "machine": "Filler", "interval_hours": 2000, "duration_hours": 2, "crew": "a; b"}
            change.insert("tasks", [task])
            change.insert("task_parts", [{"task": "T1", "position": "Drive/Bearing"}])
        yield project
