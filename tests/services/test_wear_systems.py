"""Typing and pasting into a wear system."""

import pytest

from ramtool.core.errors import InputError
from ramtool.policies.condition_based.settings import PolicySearchSettings
from ramtool.policies.condition_based.system import WearComponent, WearSystem
from ramtool.presentation.predictive.sentences import placeholder_notices
from ramtool.services.predictive.editing import WearSystemEditor
from ramtool.services.predictive.records import POLICY_CASES, ComponentNotes, PolicyCase
from ramtool.services.project import Project


@pytest.fixture
def editor(tmp_path):
    components = tuple(WearComponent(name, 1, 2, 50, 10, 20, 3, disassembly_path=(1, 2, 3)) for name in "ABC")
    with Project.create(tmp_path / "wear.ramtool") as project:
        yield WearSystemEditor(
            project, POLICY_CASES.add(project, "Press", PolicyCase(WearSystem(components, 1, 1, 1, 1)))
        )


def test_pasted_columns_go_by_their_headings_and_leave_the_rest(editor):
    editor.components().paste("Corrective cost\tName\tTake off (hours)\tNominal life (days)\n99\tB\t30 min\t7\n")
    assert editor.case.system.components[1] == WearComponent("B", 1, 2, 50, 10, 99, 3, 0.5, disassembly_path=(1, 2, 3))
    editor.components().paste("'-D;0,5;2;60;5;6\n")
    assert editor.case.system.components[3] == WearComponent("-D", 0.5, 2, 60, 5, 6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name\tPM\nA\t1", "heading 'PM'"),
        ("Name\tScale\tscale\nA\t1\t2", "Two pasted columns"),
        ("Name\tReplace (min)\nA\t30", "another unit"),
        ("Name\tScale\nA\t1\t2", "more than the 2 columns"),
        ("Name\tScale\nA\t1\nA\t2", "named twice"),
        ("\t1", "needs a name"),
        ("D\t1\t2\t3\t4", "also needs: corrective cost"),
        ("A\t1\t2 days", "A, scale"),
        ("A\t0", "above 0"),
        ("Name\tScale\n", "no rows"),
    ],
)
def test_a_paste_that_would_lose_or_guess_anything_is_refused_whole(editor, text, words):
    before = editor.case
    with pytest.raises(InputError, match=words):
        editor.components().paste(text)
    assert editor.case == before


def test_a_range_of_intervals_that_is_empty_is_refused_as_it_is_entered(editor):
    with pytest.raises(InputError, match="above the longest"):
        editor.set_settings(PolicySearchSettings(shortest_interval=50, longest_interval=40))


def test_wear_stays_a_placeholder_until_it_is_changed(editor):
    editor.components().add()
    editor.components().paste("Name\tPreventive cost\nNew component\t5")
    editor.components().type_cell("New component", "name", "Seal")
    assert "Seal" in placeholder_notices(editor.case)[0]
    editor.components().type_cell("Seal", "scale", "7")
    assert not placeholder_notices(editor.case)


@pytest.mark.parametrize(
    ("text", "order", "start", "levels"),
    [
        ("\r\n5\r\n6\r\n", "ABC", 2, [None, 5, 6]),
        ('4\n""\n6\n', "CBA", 0, [6, None, 4]),
        ("4\t5\t6", "ABC", 0, [4, 5, 6]),
        ("4,5", "CAB", 1, [4.5, None, None]),
        ("C\t7", "ABC", 0, [None, None, 7]),
        ("Component\tMeasured wear\tAction\nC\t7\tLeave\nA\t8\tLeave\n", "ABC", 0, [8, None, 7]),
    ],
)
def test_pasted_wear_reaches_the_component_it_is_meant_for(editor, text, order, start, levels):
    editor.paste_levels(text, list(order), start)
    assert [editor.case.notes_of(name).level for name in "ABC"] == levels


@pytest.mark.parametrize(("text", "words"), [("", "no wear"), ("1\n2", "do not fit"), ("A\t1\nZ\t2", "named Z")])
def test_pasted_wear_that_has_no_place_is_refused(editor, text, words):
    with pytest.raises(InputError, match=words):
        editor.paste_levels(text, list("ABC"), 2)


def test_a_components_notes_and_disassembly_follow_a_rename_and_a_removal(editor):
    editor.set_levels({"C": "7"})
    editor.components().type_cell("C", "position", "Drive/Seal")
    editor.components().type_cell("C", "name", "Seal")
    editor.components().remove({"A"})
    assert editor.case.notes == {"Seal": ComponentNotes("Drive/Seal", 7)}
    assert editor.case.system.paths == [[0, 1], [0, 1]]
