"""Bills of materials by level."""

import random
from collections import Counter

import pytest

from ramtool.core.errors import InputError
from ramtool.services.importing.exporting import export_tables
from ramtool.services.importing.files import import_files
from ramtool.services.project import Project

ITEMS = [("DRIVE", 2), ("GEAR", 3), ("BRG", 2), ("MOTOR", 1), ("BELT", 1)]
EXPECTED = {"DRIVE/GEAR/BRG": 12, "DRIVE/MOTOR": 2, "BELT": 1}


def bom(project):
    return {row["position"]: row["quantity"] for row in project.rows("bom")}


def indented(header, levels, form="{level},{part},{quantity}"):
    items = [("M1", 1), *ITEMS][-len(levels.split()) :]
    rows = (
        form.format(level=level, part=part, quantity=n) for level, (part, n) in zip(levels.split(), items, strict=True)
    )
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "text",
    [
        indented("Level,Item,Qty Per", "0 1 2 3 2 1"),
        indented("BOM Level,Part number,Quantity", "1 2 3 4 3 2"),
        indented("Level,Part,Qty", "0.0E+00 1.0E+00 ２ …3 2 1"),
        indented("Lvl,Component,Qty", "1 2 3 2 1"),
        indented("Level,Part,Qty", "1 1.1 1.1.1 1.1.1.1 1.1.2 1.2"),
        indented("ITEM NO.,PART NUMBER,QTY.", "1 1.1 1.1.1 1.2 2"),
        indented("WBS,Part,Qty", "0 1 1.1 1.1.1 1.2 2"),
        indented("Level,Part,Qty", "0 0.1 ..2 ...3 ..2 0.1"),
        indented("Level,Part,Qty", ". .. ... .. ."),
        indented("Nível;Componente;Quantidade", "0 1 2 3 2 1", "{level};{part};{quantity},000"),
        indented("Material;Level;Item;Component;Qty", "1 1.1 1.1.1 1.2 2", "M1;{level};10;{part};{quantity},000"),
        indented("Model,Level,Pos,Part,Qty", "1 2 3 2 1", "M1,{level},10,{part},{quantity}"),
        indented(
            "Material   M1\n\n|Explosion level|Item|Component number|Object description|Comp. Qty (CUn)|",
            ".1 ..2 ...3 ..2 .1",
            "|{level:15}|0010|{part:16}|a part            |{quantity:11}.000|",
        ),
    ],
)
def test_levels_become_positions_and_quantities_are_multiplied_down(project, load, text):
    for _ in range(2):
        load(**{"export" if "M1" in text else "M1": text})
        assert bom(project) == EXPECTED and list(project.fleet().machines) == ["M1"]


def test_fractions_are_kept_through_an_export_and_age_as_one_piece(project, load, tmp_path):
    result = load(list="Level;Item;Description;Qty\n0;M1;;1\n1;ROLL;;3\n2;OIL;Gear oil;0,25\n2;BRG;;2\n2;BRG;;1\n")
    assert bom(project) == {"ROLL/OIL": 0.75, "ROLL/BRG": 9} and "fraction" in {each.code for each in result.findings}
    assert [(item.quantity, type(item.quantity)) for item in project.fleet().bom] == [(1, int), (9, int)]
    assert project.fleet().parts["OIL"].description == "Gear oil"
    export_tables(project, tmp_path / "out")
    with Project.create(tmp_path / "copy.ramtool") as copy:
        import_files(copy, tmp_path / "out")
        assert bom(copy) == bom(project)


def test_the_parent_of_the_top_level_is_the_machine(project, load):
    load(list="Level,Parent,Item,Qty\n1,M1,ROLL,4\n2,ROLL,BRG,2\n")
    assert bom(project) == {"ROLL/BRG": 8} and list(project.fleet().machines) == ["M1"]


def test_a_total_quantity_is_not_multiplied_again_and_checks_the_others(project, load):
    load(list="Level,Part,Total qty\n0,M1,1\n1,ROLL,4\n2,BRG,8\n")
    assert bom(project) == {"ROLL/BRG": 8}
    result = load(list="Level,Part,Qty,Total qty\n0,M1,1,1\n1,ROLL,4,4\n2,BRG,3,8\n")
    assert bom(project) == {"ROLL/BRG": 12} and "total-quantity" in {each.code for each in result.findings}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0,M,1\n1,A,1\n3,B,1\n2,C,1", "row 4: the level goes from 1 to 3"),
        ("0,M,1\n1,A,some\n2,B,1", "row 3: the quantity of an assembly"),
        ("0,M,1\n1,A,1\nx,B,1", "row 4: column 'Level' has no level"),
        ("2,B,1\n1,A,1\n0,M,1", "not of the top level"),
        ("\n".join(f"{level},P{level},1" for level in range(40)), "limit of 30"),
    ],
)
def test_a_structure_that_cannot_be_followed_is_refused(project, load, rows, cause):
    with pytest.raises(InputError, match=cause):
        load(list=f"Level,Part,Qty\n{rows}\n")
    assert not project.rows("bom")


def test_a_level_of_stock_is_no_indentation(project, load):
    load(list="Part,Level,Price\nA,12,5\nB,40,7\n")
    assert project.count("parts") == 2 and not project.rows("bom")


@pytest.mark.parametrize("seed", range(4))
def test_random_machines_have_the_quantities_that_recursion_gives(project, load, seed):
    rng, lines, totals = random.Random(seed), ["Level,Part,Qty"], Counter()

    def fill(machine, level, times):
        for _ in range(rng.randint(1, 3)):
            quantity, is_assembly = rng.choice([1, 2, 3, 0.5]), level < 5 and rng.random() < 0.5
            part = f"{'ASM' if is_assembly else 'P'}/{rng.randrange(3)}"
            lines.append(f"{'.' * level * (seed % 2)}{level},{part},{quantity}")
            if is_assembly:
                fill(machine, level + 1, times * quantity)
            else:
                totals[machine, part] += times * quantity

    for machine in ("M1", "M2", "M3"):
        lines.append(f"0,{machine},")
        fill(machine, 1, 1)
    load(list="\n".join(lines))
    found = Counter()
    for row in project.rows("bom"):
        found[row["machine"], row["part"]] += row["quantity"]
    assert found == totals
