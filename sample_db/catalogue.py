"""What the simulated machines are made of: families of parts, units, machines and sites."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Literal

from ramtool.domain.tables import TABLES

Row = dict[str, Any]
BLANK_EVENT: Row = dict.fromkeys(column.name for column in TABLES["events"].columns)
Ageing = Literal["wear", "fatigue", "random", "early", "none"]

MECHANIC, ELECTRICIAN, SPECIALIST = "mechanic", "electrician", "specialist"
HOURLY_COSTS = {MECHANIC: 48.0, ELECTRICIAN: 56.0, SPECIALIST: 72.0}
CURRENCY = "EUR"


@dataclass(frozen=True)
class Family:
    """Parts of one kind. Costs and hours are typical values, about which the single parts scatter."""

    name: str
    code: str
    ageing: Ageing
    unit_cost: float
    replace_hours: float
    supplier: str
    # Life at a tropical site, and at high throughput, as a share of the life elsewhere.
    tropical: float = 1.0
    high_throughput: float = 1.0


FAMILIES = {
    family.name: family
    for family in (
        Family("Drive belt", "BLT", "wear", 55, 0.6, "Transmission", tropical=0.6),
        Family("Timing belt", "TBL", "wear", 80, 0.75, "Transmission", tropical=0.65),
        Family("Roller chain", "CHN", "wear", 120, 0.9, "Transmission", high_throughput=0.7),
        Family("Sprocket", "SPR", "wear", 65, 0.6, "Transmission"),
        Family("Coupling insert", "CPL", "wear", 28, 0.45, "Transmission"),
        Family("Ball bearing", "BRG", "fatigue", 42, 0.75, "Bearings"),
        Family("Linear bearing", "LBR", "fatigue", 110, 0.75, "Bearings"),
        Family("Cam follower", "CAM", "wear", 48, 0.45, "Bearings", high_throughput=0.65),
        Family("Plain bush", "BSH", "wear", 14, 0.45, "Bearings"),
        Family("Shaft seal", "SEA", "wear", 18, 0.45, "Sealing", tropical=0.6),
        Family("O-ring set", "ORG", "wear", 12, 0.3, "Sealing"),
        Family("Diaphragm", "DPH", "wear", 46, 0.45, "Sealing"),
        Family("Suction cup", "CUP", "wear", 11, 0.15, "Pneumatics", tropical=0.55),
        Family("Cylinder seal kit", "CSK", "wear", 38, 0.75, "Pneumatics"),
        Family("Filter element", "FLT", "wear", 24, 0.2, "Pneumatics"),
        Family("Solenoid valve", "SOL", "random", 135, 0.45, "Pneumatics"),
        Family("Air hose", "HOS", "fatigue", 16, 0.3, "Pneumatics"),
        Family("Return spring", "SPG", "fatigue", 9, 0.3, "Machine builder"),
        Family("Gripper pad", "PAD", "wear", 22, 0.2, "Machine builder", high_throughput=0.65),
        Family("Wear strip", "WST", "wear", 35, 0.6, "Machine builder"),
        Family("Rubber roller", "ROL", "wear", 150, 0.75, "Machine builder"),
        Family("Knife", "KNF", "wear", 190, 0.6, "Machine builder", high_throughput=0.6),
        Family("Nozzle", "NOZ", "wear", 85, 0.4, "Machine builder"),
        Family("Clutch disc", "CLU", "wear", 140, 0.9, "Machine builder"),
        Family("Heating element", "HTR", "wear", 125, 0.6, "Electrics"),
        Family("Cooling fan", "FAN", "wear", 60, 0.45, "Electrics", tropical=0.65),
        Family("Contactor", "CON", "wear", 70, 0.45, "Electrics"),
        Family("Flexible cable", "CBL", "fatigue", 75, 0.75, "Electrics"),
        Family("Photocell", "PHC", "random", 115, 0.4, "Automation"),
        Family("Proximity switch", "PRX", "random", 58, 0.3, "Automation"),
        Family("Temperature probe", "TMP", "random", 66, 0.4, "Automation"),
        Family("Encoder", "ENC", "early", 320, 0.75, "Automation"),
        Family("Input module", "IOM", "early", 240, 0.4, "Automation"),
        Family("Power supply", "PSU", "early", 180, 0.45, "Automation"),
        Family("Gear motor", "MOT", "fatigue", 1150, 3.0, "Transmission"),
        Family("Pulley", "PUL", "wear", 75, 0.75, "Transmission"),
        Family("Shaft", "SHF", "none", 260, 3.0, "Machine builder"),
        Family("Housing", "HSG", "none", 340, 2.25, "Machine builder"),
        Family("Bracket", "BRK", "none", 45, 0.75, "Machine builder"),
        Family("Guard", "GRD", "none", 130, 0.75, "Machine builder"),
        Family("Fastener kit", "FST", "none", 8, 0.4, "Machine builder"),
    )
}


@dataclass(frozen=True)
class Unit:
    """An assembly with one task. The task replaces the first few `serviced` parts, and never the `others`."""

    name: str
    work: str
    crews: tuple[str, ...]
    serviced: tuple[str, ...]
    others: tuple[str, ...]


def _unit(name: str, work: str, crews: tuple[str, ...], serviced: str, others: str) -> Unit:
    structure = ("Bracket", "Housing", "Fastener kit", "Guard")
    return Unit(name, work, crews, tuple(serviced.split(", ")), (*others.split(", "), *structure))


_FITTERS = (MECHANIC, SPECIALIST)
_TECHNICIANS = (ELECTRICIAN, SPECIALIST)
UNITS = {
    unit.name: unit
    for unit in (
        _unit("Belt drive", "Overhaul", (MECHANIC,), "Drive belt, Ball bearing, Coupling insert, Shaft seal",
              "Gear motor, Pulley, Encoder, Shaft"),
        _unit("Chain drive", "Overhaul", (MECHANIC,), "Roller chain, Sprocket, Ball bearing, Wear strip",
              "Gear motor, Proximity switch, Shaft seal, Shaft"),
        _unit("Servo axis", "Overhaul", _TECHNICIANS, "Timing belt, Linear bearing, Flexible cable, Encoder",
              "Gear motor, Pulley, Proximity switch, Shaft"),
        _unit("Cam track", "Rebuild", _FITTERS, "Cam follower, Plain bush, Return spring, Wear strip",
              "Ball bearing, Proximity switch, Shaft seal, Shaft"),
        _unit("Guide rail", "Reline", (MECHANIC,), "Wear strip, Plain bush, Return spring",
              "Photocell, Proximity switch, Linear bearing, Shaft"),
        _unit("Cylinder", "Reseal", (MECHANIC,), "Cylinder seal kit, Air hose, Plain bush, Solenoid valve",
              "Proximity switch, Filter element, Return spring, Shaft"),
        _unit("Air supply", "Service", (MECHANIC, ELECTRICIAN), "Filter element, Diaphragm, Air hose",
              "Solenoid valve, O-ring set, Return spring, Input module"),
        _unit("Valve", "Reseal", (SPECIALIST,), "O-ring set, Diaphragm, Nozzle, Return spring",
              "Solenoid valve, Air hose, Proximity switch, Shaft"),
        _unit("Pump", "Overhaul", _FITTERS, "Shaft seal, Ball bearing, O-ring set, Coupling insert",
              "Gear motor, Temperature probe, Contactor, Shaft"),
        _unit("Gripper", "Reline", _FITTERS, "Gripper pad, Return spring, Plain bush, Cam follower",
              "Proximity switch, Air hose, Solenoid valve, Shaft"),
        _unit("Spindle", "Rebuild", (SPECIALIST,), "Clutch disc, Ball bearing, Shaft seal, Return spring",
              "Encoder, Coupling insert, Plain bush, Shaft"),
        _unit("Vacuum head", "Service", (MECHANIC,), "Suction cup, Filter element, Air hose",
              "Solenoid valve, Photocell, Return spring, Plain bush"),
        _unit("Roller", "Overhaul", (MECHANIC,), "Rubber roller, Ball bearing, Timing belt",
              "Pulley, Return spring, Photocell, Shaft"),
        _unit("Cutter", "Rebuild", (SPECIALIST,), "Knife, Plain bush, Return spring, Ball bearing",
              "Encoder, Timing belt, Photocell, Shaft"),
        _unit("Heater", "Service", (ELECTRICIAN,), "Heating element, Nozzle, Temperature probe",
              "Contactor, Flexible cable, Solenoid valve, Input module"),
        _unit("Sensor set", "Renew", (ELECTRICIAN,), "Photocell, Proximity switch, Input module",
              "Flexible cable, Encoder, Power supply, Temperature probe"),
        _unit("Cabinet", "Service", (ELECTRICIAN,), "Cooling fan, Filter element, Contactor, Power supply",
              "Input module, Temperature probe, Flexible cable, Proximity switch"),
    )
}  # fmt: skip


@dataclass(frozen=True)
class MachineType:
    machine: str
    description: str
    # Each section of the machine, with the kinds of unit that it holds.
    sections: dict[str, str]


_CONVEYOR = "Belt drive, Guide rail, Chain drive, Sensor set, Cylinder"
_SERVICES = "Cabinet, Air supply, Pump"

MACHINES = {
    machine.machine: machine
    for machine in (
        MachineType("FIL", "Filler", {
            "Infeed": _CONVEYOR,
            "Filling carousel": "Valve, Cam track, Valve, Gripper, Valve",
            "Product supply": "Pump, Valve, Heater",
            "Rinser": "Gripper, Valve, Cam track, Pump",
            "Bottle lift": "Cam track, Cylinder, Servo axis",
            "Star wheels": "Gripper, Belt drive, Guide rail",
            "Cleaning circuit": "Pump, Valve, Heater",
            "Main drive": "Belt drive, Chain drive, Servo axis",
            "Outfeed": _CONVEYOR,
            "Services": _SERVICES,
        }),
        MachineType("CAP", "Capper", {
            "Capping turret": "Spindle, Gripper, Spindle, Cam track",
            "Cap elevator": "Belt drive, Guide rail, Chain drive",
            "Cap chute": "Sensor set, Cylinder, Guide rail",
            "Pick and place": "Vacuum head, Servo axis, Gripper",
            "Cap sorter": "Belt drive, Air supply, Roller",
            "Star wheels": "Gripper, Belt drive, Guide rail",
            "Outfeed": _CONVEYOR,
            "Services": _SERVICES,
        }),
        MachineType("LAB", "Labeller", {
            "Infeed": _CONVEYOR,
            "Reel stand": "Roller, Servo axis, Cylinder",
            "Cutting drum": "Cutter, Roller, Vacuum head",
            "Glue station": "Heater, Pump, Roller",
            "Transfer drum": "Vacuum head, Cam track, Air supply",
            "Bottle table": "Spindle, Cam track, Belt drive",
            "Date coder": "Heater, Roller, Sensor set",
            "Outfeed": _CONVEYOR,
            "Services": _SERVICES,
        }),
        MachineType("PAC", "Case packer", {
            "Infeed": _CONVEYOR,
            "Lane divider": "Servo axis, Guide rail, Cylinder",
            "Blank magazine": "Vacuum head, Cylinder, Chain drive",
            "Case erector": "Vacuum head, Cam track, Servo axis",
            "Loading head": "Gripper, Servo axis, Cylinder",
            "Glue station": "Heater, Pump, Valve",
            "Film wrapper": "Cutter, Roller, Heater",
            "Outfeed": _CONVEYOR,
            "Services": _SERVICES,
        }),
        MachineType("PAL", "Palletiser", {
            "Infeed": _CONVEYOR,
            "Layer table": "Roller, Servo axis, Cylinder, Guide rail",
            "Hoist": "Chain drive, Servo axis, Cam track",
            "Layer head": "Gripper, Vacuum head, Cylinder",
            "Pallet magazine": "Cylinder, Chain drive, Sensor set",
            "Stretch wrapper": "Roller, Cutter, Belt drive, Heater",
            "Pallet conveyor": "Chain drive, Roller, Guide rail",
            "Services": _SERVICES,
        }),
    )
}  # fmt: skip


@dataclass(frozen=True)
class Site:
    line: str
    customer: str
    location: str
    climate: str
    throughput: str
    hours_per_day: float
    commissioned: datetime
    # Whether work orders there record the hour meter.
    metered: bool = False

    def serial(self, machine: str) -> str:
        return f"{machine}-1{self.line[1:]}"


OBSERVED_UNTIL = datetime(2026, 6, 30)

SITES = (
    Site("L01", "Dairy", "Parma", "temperate", "standard", 18, datetime(2019, 3, 11)),
    Site("L02", "Juice bottler", "Recife", "tropical", "standard", 16, datetime(2019, 9, 2)),
    Site("L03", "Dairy", "Leeds", "temperate", "high", 18, datetime(2020, 2, 17), metered=True),
    Site("L04", "Water bottler", "Penang", "tropical", "high", 16, datetime(2020, 6, 8)),
    Site("L05", "Water bottler", "Lyon", "temperate", "standard", 20, datetime(2020, 11, 23), metered=True),
    Site("L06", "Juice bottler", "Gdańsk", "temperate", "high", 16, datetime(2021, 4, 12)),
    Site("L07", "Dairy", "Mombasa", "tropical", "standard", 18, datetime(2021, 10, 4)),
    Site("L08", "Water bottler", "Lyon, hall 2", "temperate", "standard", 18, datetime(2022, 5, 16), metered=True),
)


def first_sites(count: int) -> tuple[Site, ...]:
    """After the named sites come others like them, each commissioned some weeks before its model."""
    further = []
    for index in range(len(SITES), count):
        turn, site = index // len(SITES), SITES[index % len(SITES)]
        start = site.commissioned - timedelta(weeks=3 * turn)
        further.append(
            replace(site, line=f"L{index + 1:02}", location=f"{site.location} {turn + 1}", commissioned=start)
        )
    return (*SITES[:count], *further)


@dataclass(frozen=True)
class Size:
    lines: int
    # The numbers of tasks and of positions, for each machine of a line.
    machines: dict[str, tuple[int, int]]
    # The typical lives, in hours, of the parts that a task replaces.
    lives: tuple[float, ...]
    # A task that prevents nothing is done out of habit, about this many hours apart or more.
    habitual_interval: float = 0
    # Whether a few records are wrong, as some always are.
    with_errors: bool = False
    # Whether it also has inspections, services and repairs.
    with_routine_work: bool = False
    # Whether users get it with rough records.
    shipped_rough: bool = False
    # Parts that no task replaces are those that last.
    unserviced_lives: tuple[float, ...] = (25_000, 45_000, 90_000)
    # Lines that share the site, and so the crews, of another: line and site.
    shared_sites: tuple[tuple[str, str], ...] = ()


SIZES = {
    "full": Size(
        8,
        {"FIL": (68, 610), "CAP": (50, 430), "LAB": (58, 510), "PAC": (58, 500), "PAL": (52, 450)},
        (2200, 3000, 4500, 4500, 6500, 9000, 13000, 18000),
        habitual_interval=9000,
        with_errors=True,
        with_routine_work=True,
        shipped_rough=True,
        shared_sites=(("L08", "Lyon"),),
    ),
    "tiny": Size(2, {"FIL": (4, 10), "CAP": (4, 10)}, (1800, 2200)),
    "medium": Size(
        10,
        {"FIL": (20, 76), "CAP": (16, 61), "LAB": (18, 68), "PAC": (18, 68), "PAL": (16, 61)},
        (3000, 4500, 6500, 9000, 13000),
        habitual_interval=9000,
        unserviced_lives=(45_000,),
    ),
}
SIZES["large"] = replace(SIZES["full"], lines=10 * SIZES["full"].lines)
# For benchmarks: about as many failures for each part as the reference fleets have.
SIZES["wide"] = replace(SIZES["medium"], lines=3 * SIZES["medium"].lines)
