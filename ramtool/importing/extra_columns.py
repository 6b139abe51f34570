"""Columns that a mapping can fill and that the table does not store."""

from ramtool.domain.tables import TABLES, Column

DONE, NOT_DONE, CANCELLED = STATUSES = ("done", "not done", "cancelled")
ISSUE, REVERSAL, OTHER_MOVEMENT = MOVEMENTS = ("issue", "reversal", "other")
STATUS_COLUMNS = ("status", "user_status", "deleted")
FURTHER_DATES = ("second_date", "third_date")
# A fixed value means nothing for these.
ONLY_FROM_THE_FILE = (*STATUS_COLUMNS, *FURTHER_DATES, "movement", "level")

_UNIT = Column(
    "unit",
    "Unit of measure",
    synonyms="unit of measure, base unit of measure, base unit, uom, um, bun, eun, cun, meins, unit of entry, "
    "issueunit, component unit, unit, un, umb, unidade, unidad, unité, unità, unidade medida, unidad medida, "
    "unità misura, me, eme, bme, einheit, mengeneinheit",
    help="An amount in litres, kilograms or metres counts as one piece",
)
# Under the column that they are listed after.
EXTRA_COLUMNS: dict[str, dict[str, tuple[Column, ...]]] = {
    "events": {
        "date": (Column("time", "Time of day", help="If the file has it in a column of its own"),),
        "labour_hours": (
            Column("second_date", "Second date", help="Stands in where the date is empty"),
            Column("third_date", "Third date", help="Stands in where the second date is empty too"),
            Column(
                "status",
                "Status",
                choices=STATUSES,
                synonyms="system status, sys status, sysstatus, syst status, sttxt, order status, wo status, "
                "work order status, job status, status, state, stat, status sistema, statsistema, estado sistema, "
                "statut système, stato sistema, systemstatus, status ordem, estado orden, estado, estatus, situação, "
                "statut, état, stato",
                help="Orders that were not carried out are left out",
            ),
            Column(
                "user_status",
                "User status",
                choices=STATUSES,
                synonyms="user status, usr status, ustxt, asttx, status usuário, estado usuario, statut utilisateur, "
                "stato utente, anwenderstatus, status, state",
                help="A second status, read like the first",
            ),
            Column(
                "deleted",
                "Deletion flag",
                choices=STATUSES,
                synonyms="deletion flag, deletion indicator, deleted, is deleted, item deleted, loekz, xloek, "
                "cancelled, canceled, is cancelled, is canceled, void, löschvormerkung, marcação eliminação, "
                "eliminado, petición borrado, cancelado, cancelada, anulado, anulada, témoin suppression, annulé, "
                "annullato",
                help="X or yes marks an order as cancelled",
            ),
            Column(
                "movement",
                "Movement type",
                choices=MOVEMENTS,
                synonyms="movement type, mvt, mvt type, mvmt type, movement, bwart, issuetype, transaction type, "
                "transtype, bewegungsart, bwa, tipo movimento, tmv, clase movimiento, tipo movimiento, cmv, "
                "code mouvement, type mouvement",
                help="Goods issues are events, less their reversals",
            ),
            _UNIT,
        ),
    },
    "bom": {
        "position": (
            Column(
                "level",
                "Level",
                synonyms="level, lvl, lev, lv, bom level, explosion level, expl level, level no, level number, indent, "
                "indent level, indenture, indenture level, depth, structure level, stufe, auflösungsstufe, ebene, "
                "nível, nível explosão, nivel explosión, niveau, niveau éclatement, livello, livello esplosione",
                help="In place of a position: 0, 1, 2, or .1, ..2, or 1.2.1",
            ),
        ),
        "quantity": (
            Column(
                "total_quantity",
                "Quantity in the machine",
                synonyms="total quantity, total qty, qty total, extended quantity, extended qty, ext qty, "
                "cumulative quantity, cumulative qty, qty per machine, quantity per machine, gesamtmenge",
                help="With levels: a quantity that is multiplied down already",
            ),
        ),
        "failure_cost": (
            Column(
                "description",
                "Description of the part",
                synonyms="description, object description, component description, material description, "
                "part description, item description, name, descrição, descripción, désignation, descrizione, "
                "bezeichnung, benennung, objektkurztext, kurztext",
                help="Given to parts that have none",
            ),
        ),
    },
    "tasks": {
        "interval_hours": (
            Column(
                "interval_unit",
                "Unit of the interval",
                synonyms="interval unit, cycle unit, frequency unit, frequnit, zeieh, unit, units, uom",
                help="If the file has it in a column of its own: H, DAY, WK, MON, YR",
            ),
        ),
        "duration_hours": (
            Column(
                "last_done",
                "Last done",
                "date",
                synonyms="last done, last done date, date last done, last done on, last completed, lastcompdate, "
                "last completion date, last performed, last executed, last service, last service date",
                help="Becomes a preventive event that names the task",
            ),
            Column(
                "last_meter",
                "Meter when last done",
                "number",
                unit="h",
                synonyms="last meter, last meter reading, last reading, last done meter, last done hours, "
                "meter at last done, meter when last done, ltmeterreading",
                help="The machine's hour meter at that event",
            ),
            Column(
                "serial",
                "Last done on serial",
                synonyms="serial, serial number, serial no, equipment, equnr, assetnum, asset",
                help="The installation on which it was last done; every one of the machine if empty",
            ),
        ),
    },
}


def targets(table: str) -> tuple[Column, ...]:
    """The columns that a mapping of `table` can fill."""
    extras = EXTRA_COLUMNS.get(table, {})
    return tuple(each for column in TABLES[table].columns for each in (column, *extras.get(column.name, ())))


def target(table: str, name: str) -> Column:
    return next(column for column in targets(table) if column.name == name)
