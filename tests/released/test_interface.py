"""A program written against a release keeps working."""

import json
import re

import pytest

from tests.released.interface import PARTS, RECORD, api

RELEASED = json.loads(RECORD.read_text("utf-8"))


@pytest.mark.parametrize("part", PARTS)
def test_all_that_was_released_is_still_there(part):
    assert sorted(set(RELEASED[part]) - set(PARTS[part]())) == []


def test_a_new_argument_of_a_released_function_can_be_left_out():
    today = set(api())
    new = (re.fullmatch(r"(.*)\((\w+)=\)", line) for line in today - set(RELEASED["api"]))
    needed = [
        found[0]
        for found in new
        if found and found[1] in RELEASED["api"] and f"{found[1]}(without {found[2]})" not in today
    ]
    assert needed == []
