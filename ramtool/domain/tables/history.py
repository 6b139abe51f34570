"""The tables that record what happened: events and condition readings."""

from dataclasses import replace

from ramtool.core.formatting import CURRENCY
from ramtool.domain.tables.common import PART, POSITION, QUANTITY, SERIAL, TASK
from ramtool.domain.tables.metadata import HISTORY, Column, Table

CORRECTIVE, PREVENTIVE = "corrective", "preventive"
REPLACE, REPAIR, INSPECT, SERVICE = ACTIONS = ("replace", "repair", "inspect", "service")
ACTION_SPELLINGS = {
    REPLACE: "replaced, replacement, renew, renewed, renewal, change, changed, exchange, exchanged, swap, swapped, "
    "troca, trocar, trocado, substituição, substituir, substituído, cambio, cambiar, sustitución, sustituir, "
    "reemplazo, remplacement, remplacer, remplacé, sostituzione, sostituire, sostituito, austausch",
    REPAIR: "repaired, fix, fixed, reparo, reparação, reparar, reparación, réparation, réparer, riparazione, riparare, "
    "reparatur",
    INSPECT: "inspected, inspection, check, checked, inspeção, inspección, contrôle, ispezione, controllo, inspektion",
    SERVICE: "serviced, servicing, lubricate, lubricated, lubrication, clean, cleaned, cleaning, "
    "lubrificação, limpeza, lubricación, limpieza, graissage, nettoyage, entretien, lubrificazione, pulizia",
}

EVENTS = Table(
    "events",
    "Events",
    "event",
    HISTORY,
    "The maintenance history: each failure, replacement, repair, inspection and service. Lives are fitted to it.",
    (),
    (
        Column(
            "date",
            "Date",
            "date",
            required=True,
            synonyms="event date, failure date, faildate, malfunction start, malfunct start, start of malfunction, "
            "ausvn, replacement date, actual start, actstart, actual start date, act start, gstri, actual finish, "
            "actfinish, actual finish date, act finish, act finish date, actual end, getri, date completed, "
            "completed date, completion date, completed on, completed at, date done, finish date, closed date, "
            "date closed, basic start date, bsc start date, bas start date, bsc start, gstrp, basic finish date, "
            "basic fin date, gltrp, reportdate, reported date, notification date, notif date, qmdat, posting date, "
            "pstng date, budat, actualdate, transdate, reference date, datetime, timestamp, start date, work date, "
            "schedstart, scheduled start, targstartdate, target start, created on, erdat, datum, eckstarttermin",
            help="When it happened, with the time of day if known",
            example="2024-01-31",
        ),
        replace(
            SERIAL,
            synonyms=f"{SERIAL.synonyms}, machine, unit, functional location, functional loc, func location, tplnr",
        ),
        replace(
            PART,
            required=False,
            synonyms=f"{PART.synonyms}, failure, failed part, failed component, failurecode, failure class, "
            "parts, components, materials, parts used, parts replaced, part replaced, replaced part",
            help="The part's number or name; empty for work on no particular part",
        ),
        POSITION,
        Column(
            "kind",
            "Kind",
            choices=(CORRECTIVE, PREVENTIVE),
            default=CORRECTIVE,
            synonyms="event type, event kind, order type, auart, pm type, worktype, maintenance type, wo type, "
            "auftragsart, notification type, notifictn type, qmart, preventive, is preventive, planned, is planned, "
            "scheduled, corrective, breakdown, msaus, failed, is failure, unplanned, type, susp sugg, suspension",
            help="corrective (it had failed; the default) or preventive",
            example="corrective",
        ),
        replace(QUANTITY, help="Pieces replaced; 1 if empty", example="1"),
        Column(
            "meter_hours",
            "Meter",
            "number",
            unit="h",
            synonyms="meter, meter reading, hour meter, operating hours, running hours, counter reading, smu",
            help="The machine's hour meter at the event",
            example="10250",
        ),
        Column(
            "downtime_hours",
            "Downtime",
            "number",
            unit="h",
            topic="event costs",
            synonyms="downtime, breakdown duration, breakdown dur, auszt",
            help="How long the machine stood",
            example="1.5",
        ),
        Column(
            "work_order",
            "Work order",
            topic="event notes",
            synonyms="order, aufnr, wonum, wo, order number, order no, work order number, wo number, auftrag, "
            "wo id, wo no, work order id, work order no, order id, notification, qmnum",
            help="The order's number, which tells like events apart",
            example="4001234",
        ),
        Column(
            "note",
            "Note",
            topic="event notes",
            synonyms="notes, short text, original shorttext, ktext, qmtxt, kurztext, description, text, comment, "
            "comments, wo description, work order description, order description",
            help="Free text",
        ),
        Column(
            "action",
            "Action",
            choices=ACTIONS,
            spellings=ACTION_SPELLINGS,
            synonyms="action taken, work done, activity, activity type, maintenance activity type, ilart, "
            "remedy, remedy code",
            help="replace, repair, inspect or service. Only a replacement renews the part. "
            "If empty: replace where a part is named, and the task's type where only a task is",
            example="replace",
        ),
        replace(
            TASK,
            required=False,
            names="task",
            help="The preventive task that was done. With no part, the event records the whole task",
        ),
        Column(
            "failure_mode",
            "Failure mode",
            names="failure mode",
            topic="failure modes of events",
            synonyms="damage, damage code, fecod, problem code, problemcode",
            help="How the part failed",
            example="seized",
            unused=True,
        ),
        Column(
            "cost",
            "Cost",
            "number",
            money=CURRENCY,
            topic="event costs",
            synonyms="costs, total cost, total costs, actual cost, actual costs, total actual cost, "
            "total actual costs, total act costs, actual total cost, acttotalcost, gksti, order cost, kosten",
            help="Parts and labour, without lost production",
            example="240",
        ),
        Column(
            "labour_hours",
            "Labour",
            "number",
            unit="h",
            topic="event costs",
            synonyms="labor hours, actual labour hours, actual labor hours, actlabhrs, actual work, ismnw, man hours, "
            "hours worked, work hours, labour time, labor time",
            help="The hours worked, summed over all people",
            example="3",
        ),
    ),
)

READINGS = Table(
    "readings",
    "Readings",
    "reading",
    HISTORY,
    "Measurements of a part's condition, such as vibration, wear or temperature.",
    ("date", "serial", "position"),
    (
        Column(
            "date",
            "Date",
            "date",
            required=True,
            synonyms="reading date, measurement date, measuredate, idate, datetime, timestamp, datum",
            help="When it was measured, with the time of day if known",
            example="2024-01-31",
        ),
        SERIAL,
        replace(POSITION, required=True, synonyms=f"{POSITION.synonyms}, measuring point, point, pointnum, metername"),
        Column(
            "value",
            "Value",
            "number",
            required=True,
            signed=True,
            synonyms="reading, measurement, measured value, measurementvalue, measurement reading, readg",
            help="What was measured, always in the same unit for one position. It may be negative",
            example="4.5",
        ),
    ),
    supplementary=True,
    unused=True,
)
