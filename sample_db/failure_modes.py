"""The failure modes of the simulated parts, with their effects, consequences and P-F intervals."""

from dataclasses import dataclass

from .catalogue import FAMILIES, Row


@dataclass(frozen=True)
class Mode:
    name: str
    effect: str
    consequence: str = "production"
    # The P-F interval in operating hours, if the mode gives any warning.
    warning_hours: float | None = None


_WORN = Mode("Worn", "Play or slip, then jams and rejects", warning_hours=400.0)
_BROKEN = Mode("Broken", "The unit stops at once")
_LEAKING = Mode("Leaking", "Pressure or product is lost", warning_hours=150.0)
_SPLIT = Mode("Split", "Pressure is lost at once")
_BLOCKED = Mode("Blocked", "The flow falls below its limit", warning_hours=200.0)
_SEIZED = Mode("Seized", "The drive trips on overload")
_NO_SIGNAL = Mode("No signal", "The controller stops the machine")
_DRIFT = Mode("Drift", "A wrong value goes unnoticed", "hidden")
_OPEN_CIRCUIT = Mode("Open circuit", "The unit loses power")
SPALLING = Mode("Spalling", "Noise and vibration, then seizure", warning_hours=900.0)

# By family code, the commoner mode first. A family that is not listed wears or breaks.
_MODES = {
    code: modes
    for codes, modes in (
        ("BRG LBR CAM MOT", (SPALLING, _SEIZED)),
        ("SEA ORG DPH CUP CSK HOS", (_LEAKING, _SPLIT)),
        ("FLT NOZ", (_BLOCKED,)),
        ("SOL FAN", (_SEIZED, _OPEN_CIRCUIT)),
        ("SPG", (_BROKEN,)),
        ("HTR CON CBL PSU", (_OPEN_CIRCUIT,)),
        ("PHC PRX TMP ENC IOM", (_NO_SIGNAL, _DRIFT)),
    )
    for code in codes.split()
}
# The share of failures that are of the commoner mode.
COMMONER_SHARE = 0.75
# Sections in which a mode costs more than lost production: the mode, and its effect and consequence there.
_CRITICAL = {
    "Hoist": (_BROKEN, "The load may drop", "safety"),
    "Product supply": (_LEAKING, "Product runs into the drain", "environment"),
}
_CRITICAL_COST_RATIO = 3


def modes_of(part: str) -> tuple[Mode, ...]:
    return _MODES.get(part.split("-")[0], (_WORN, _BROKEN))


def failure_mode_rows(parts: list[Row], bom: list[Row]) -> list[Row]:
    """The modes of every part that can fail, and then the positions where a mode has a graver consequence."""
    structural = tuple(family.code for family in FAMILIES.values() if family.ageing == "none")
    costs = {part["part"]: part["failure_cost"] for part in parts if not part["part"].startswith(structural)}
    rows = {(part, mode.name, ""): _row(part, mode) for part in costs for mode in modes_of(part)}
    for item in bom:
        part, position = item["part"], item["position"]
        for section, (mode, effect, consequence) in _CRITICAL.items():
            if position.startswith(section) and (part, mode.name, "") in rows:
                rows[part, mode.name, position] = _row(part, mode) | {
                    "position": position,
                    "effect": effect,
                    "consequence": consequence,
                    "failure_cost": _CRITICAL_COST_RATIO * costs[part],
                }
    return list(rows.values())


def _row(part: str, mode: Mode) -> Row:
    return {
        "part": part,
        "mode": mode.name,
        "position": None,
        "effect": mode.effect,
        "consequence": mode.consequence,
        "failure_cost": None,
        "warning_hours": mode.warning_hours,
    }
