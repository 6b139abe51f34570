"""Columns that several tables share."""

from typing import Any

from ramtool.core.formatting import CURRENCY
from ramtool.domain.tables.metadata import YES_NO, Column

DESCRIPTION = Column(
    "description",
    "Description",
    synonyms="name, text, short text, material description, maktx, bezeichnung",
    help="Free text",
)
MACHINE = Column(
    "machine",
    "Machine",
    required=True,
    references="machines",
    synonyms="machine type, machine model, model, model number, typbz, construction type, assettype, asset type",
    help="A type of machine, with one bill of materials",
    example="Filler",
)
PART = Column(
    "part",
    "Part",
    required=True,
    references="parts",
    synonyms="part number, part no, part id, part code, material, matnr, material number, itemnum, item number, "
    "item no, component, component number, component no, comp, spare part, spare, idnrk, item, object part, assembly, "
    "bautl, part name, ersatzteil, bauteil, object id",
    help="The part's number or name",
    example="000123",
)
SERIAL = Column(
    "serial",
    "Serial",
    required=True,
    references="installations",
    synonyms="serial number, serial no, equipment, equnr, equipment number, equipment no, equipment id, assetnum, "
    "asset, asset number, asset id, asset no, machine id, machine number, machine no, installation, sernr, serialnum, "
    "sn, unit id, tag, seriennummer, matricola",
    help="One installed machine",
    example="FIL-101",
)
POSITION = Column(
    "position",
    "Position",
    names="position",
    synonyms="bom position, path, socket",
    help="The place in the machine, as a path",
    example="Infeed/Drive/Bearing",
)
QUANTITY = Column(
    "quantity",
    "Quantity",
    "integer",
    positive=True,
    maximum=100_000,
    default=1,
    synonyms="quantity withdrawn, withdrawn quantity, qty withdrawn, withdrawal qty, enmng, quantity used, qty used, "
    "qty issued, qty, menge, itemqty, requirement quantity, requirement qty, reqmt qty, reqmts qty, "
    "required quantity, bdmng, qty in unit of entry, quantity in une, qty per, quantity per, qty per assembly, "
    "quantity per assembly, qty per parent, qpa, component quantity, component qty, comp qty, pieces, count",
)
FAILURE_COST = Column("failure_cost", "Failure cost", "number", money=CURRENCY)
LINE = Column(
    "line",
    "Line",
    required=True,
    names="line",
    synonyms="production line, line id",
    help="A line that installations name",
    example="L01",
)
SITE = Column("site", "Site", synonyms="plant, siteid, maintenance plant, swerk, werks", example="Leeds")
TASK = Column(
    "task",
    "Task",
    required=True,
    synonyms="task id, task no, task number, pmnum, maintenance item, maintenance plan, warpl, jpnum, job plan",
    help="A preventive task",
    example="FIL-T01",
)
CREW = Column(
    "crew",
    "Crew",
    required=True,
    synonyms="work center, work centre, main work center, main workctr, arbpl, craft, crewid, trade, team",
    help="A trade or team",
    example="mechanic",
)


def yes_or_no(name: str, label: str, default: str, help: str, synonyms: str = "", **more: Any) -> Column:
    text = f"{help}; {default} if empty"
    return Column(name, label, choices=YES_NO, default=default, synonyms=synonyms, help=text, example=default, **more)
