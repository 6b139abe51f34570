"""The tables that say what is installed: machines, parts, bills of materials, installations and failure modes."""

from dataclasses import replace

from ramtool.core.formatting import CURRENCY
from ramtool.domain.tables.common import (
    DESCRIPTION,
    FAILURE_COST,
    LINE,
    MACHINE,
    PART,
    POSITION,
    QUANTITY,
    SERIAL,
)
from ramtool.domain.tables.metadata import ASSETS, Column, Table

CONSEQUENCES = ("production", "safety", "environment", "hidden", "none")

MACHINES = Table(
    "machines",
    "Machines",
    "machine",
    ASSETS,
    "The types of machine. All installations of one type share its bill of materials and its tasks.",
    ("machine",),
    (replace(MACHINE, references=None, in_decisions=True, synonyms=f"{MACHINE.synonyms}, machine id"), DESCRIPTION),
)

PARTS = Table(
    "parts",
    "Parts",
    "part",
    ASSETS,
    "The spare parts, with the costs and times from which the best replacement age follows.",
    ("part",),
    (
        replace(PART, references=None, in_decisions=True),
        DESCRIPTION,
        Column(
            "unit_cost",
            "Unit cost",
            "number",
            money=CURRENCY,
            synonyms="unit price, price, cost, moving price, standard price, verpr, stprs, avgcost, stdcost",
            help="The price of one piece",
            example="85.50",
        ),
        Column("supplier", "Supplier", topic="suppliers", synonyms="vendor, lifnr, manufacturer", help="Who sells it"),
        Column("packaging", "Packaging", topic="suppliers", help="How it is packed"),
        Column(
            "lead_time_days",
            "Lead time",
            "number",
            unit="days",
            synonyms="lead time, planned delivery time, pl deliv time, plifz, deliverytime",
            help="From order to delivery",
            example="14",
        ),
        replace(
            FAILURE_COST,
            help="What an unplanned failure costs beyond the part and the labour, such as lost output",
            example="1200",
        ),
        Column(
            "replace_hours",
            "Replacement",
            "number",
            unit="h",
            synonyms="replacement, replacement hours, replacement time, replace time",
            help="The time of a planned replacement",
            example="0.5",
        ),
        Column(
            "repair_hours",
            "Repair",
            "number",
            unit="h",
            synonyms="repair, repair time, mttr",
            help="The time of a replacement after a failure",
            example="2",
        ),
    ),
)

BOM = Table(
    "bom",
    "Bill of materials",
    "BOM row",
    ASSETS,
    "Which part sits at which position of each type of machine.",
    ("machine", "position", "part"),
    (
        MACHINE,
        replace(POSITION, required=True, names=None, defines="position", in_decisions=True),
        PART,
        replace(
            QUANTITY,
            kind="number",
            help="Pieces at this position; 1 if empty. A fraction, such as 2.5 m of belt, ages and is priced as one "
            "piece",
            example="2",
        ),
        replace(FAILURE_COST, topic="parts", help="For this position only; the part's own if empty"),
    ),
)

INSTALLATIONS = Table(
    "installations",
    "Installations",
    "installation",
    ASSETS,
    "The installed machines: where each runs, since when, for how many hours a day and under which conditions.",
    ("serial",),
    (
        replace(SERIAL, references=None, defines="member", in_decisions=True),
        replace(MACHINE, in_decisions=True, synonyms=f"{MACHINE.synonyms}, object type, eqart"),
        replace(
            LINE,
            required=False,
            names=None,
            defines="line",
            in_decisions=True,
            help="Installations on one line stop together, and are scheduled together",
        ),
        Column("customer", "Customer", in_decisions=True, synonyms="client, kunde", help="Who runs it"),
        Column(
            "location",
            "Location",
            in_decisions=True,
            synonyms="site, siteid, plant, maintenance plant, maintplant, swerk, functional location, tplnr",
            help="Where it stands",
        ),
        Column(
            "commissioned",
            "Commissioned",
            "date",
            synonyms="commissioning date, commissioning, commissioned on, start-up date, inbdt, installdate, "
            "installation date, installed, in service date",
            help="When it started, with all parts new",
            example="2021-03-01",
        ),
        Column("observed_from", "Observed from", "date", help="When the records begin, if later than commissioning"),
        Column(
            "observed_until",
            "Observed until",
            "date",
            synonyms="observed to, decommissioned",
            help="When the records end; the project's last event if empty. Later events at the site extend it",
        ),
        Column(
            "hours_per_day",
            "Use",
            "number",
            unit="h/day",
            positive=True,
            maximum=24,
            synonyms="use, daily hours, operating hours per day, h per day",
            help="Operating hours in a calendar day; 24 if empty",
            example="16",
        ),
    ),
    has_conditions=True,
)

FAILURE_MODES = Table(
    "failure_modes",
    "Failure modes",
    "failure mode",
    ASSETS,
    "The ways in which each part fails, with their effects and consequences, as in an FMEA.",
    ("part", "mode", "position"),
    (
        PART,
        Column(
            "mode",
            "Failure mode",
            required=True,
            defines="failure mode",
            synonyms="failure mode, damage, damage code, fecod, problem code, problemcode",
            help="How the part fails, in the words that events use",
            example="seized",
        ),
        replace(POSITION, help="For this position only; wherever the part is if empty"),
        Column(
            "effect",
            "Effect",
            synonyms="failure effect, effects, local effect",
            help="What happens when it fails so",
            example="The infeed stops",
        ),
        Column(
            "consequence",
            "Consequence",
            choices=CONSEQUENCES,
            spellings={
                "production": "operational, operation, operations",
                "environment": "environmental",
                "none": "non-operational, nonoperational, non operational",
            },
            synonyms="consequences, failure consequence, consequence category",
            help="Why it matters: production, safety, environment, hidden or none",
            example="production",
        ),
        replace(FAILURE_COST, help="The cost of this failure beyond the part and the labour", example="1200"),
        Column(
            "warning_hours",
            "P-F interval",
            "number",
            unit="h",
            positive=True,
            synonyms="p-f interval, p-f, warning time, warning",
            help="Operating hours from the first sign that can be detected to the failure",
            example="500",
        ),
    ),
    supplementary=True,
    unused=True,
)
