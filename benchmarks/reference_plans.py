"""The planners' reference cases, and the checker that comes with them and shares no code with ramtool."""

import json
import os
import runpy
import sys
from pathlib import Path
from typing import Any


def reference() -> Path:
    if not (folder := os.environ.get("RAMTOOL_REFERENCE_DATA")):
        sys.exit("Set RAMTOOL_REFERENCE_DATA.")
    return Path(folder) / "data" if (Path(folder) / "data").is_dir() else Path(folder)


def reference_cases(file: str, only: str = "") -> list[dict[str, Any]]:
    """Those whose names hold `only`."""
    records = map(json.loads, (reference() / "plans" / file).read_text().splitlines())
    return [case for case in records if only in case["name"]]


def require_valid(problem: dict[str, Any], plan: dict[str, Any], checker: str = "check_plan.py") -> None:
    check = runpy.run_path(str(reference().parent / "tools" / checker))["check"]
    if faults := check(problem, plan)[1]:
        sys.exit(f"The checker refuses a plan: {faults[:3]}")
