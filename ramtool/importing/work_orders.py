"""What is particular to a sheet of events: orders with no part, the action of the rest, and positions from rules."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from ramtool.core.errors import InputError
from ramtool.core.formatting import format_list, pluralise
from ramtool.domain.hierarchy import join_position
from ramtool.domain.tables import ACTIONS, INSPECT, POSITION_SEPARATOR, REPAIR, REPLACE, SERVICE, TABLES
from ramtool.importing.accessories import settle_accessories
from ramtool.importing.column_conversion import in_file
from ramtool.importing.column_mapping import SET_ASIDE, SKIP
from ramtool.importing.dates import is_no_date
from ramtool.importing.extra_columns import FURTHER_DATES
from ramtool.importing.headings import squash
from ramtool.importing.row_selection import named_cells, rule_cells
from ramtool.importing.rules import NO_POSITION, keyword_index
from ramtool.importing.sheet import Cells, fold, name_values
from ramtool.importing.typed_rows import TypedRows
from ramtool.importing.vocabulary import CONSUMABLES, usual_choices

ORDER_TOTALS = ("cost", "labour_hours", "downtime_hours")
_TOTAL_HEADING = re.compile("tota|gksti|order")
_PLANNED_DATE = re.compile("bas|bsc|gstrp|gltrp|plan|sched|targ|crea|cria|erdat|report|extr|cardine|eck")
_TEXTS_READ, _NOTABLE_SHARE = 5_000, 0.1
TASK_DONE, NO_PART = "task", "no part"
_NOUNS = {
    REPLACE: ("replacement",),
    REPAIR: ("repair",),
    INSPECT: ("inspection",),
    SERVICE: ("service",),
    TASK_DONE: ("task done", "tasks done"),
    NO_PART: ("event with no part", "events with no part"),
}


class ActionNeeded(InputError):
    """Keyword rules leave some orders without an action, and the mapping does not say what those are."""

    def __init__(self, source: str, rows: int) -> None:
        super().__init__(source, rows)
        self.source = source
        self.question = (
            f"{pluralise(rows, 'order has', 'orders have')} a part, but no rule says what was done to it. "
            "Only a replacement renews a part."
        )

    def __str__(self) -> str:
        actions = format_list(ACTIONS, last=" or ")
        return f"{self.source}: {self.question} Add rules for the action, or give --set action=ACTION ({actions})."


def fill_dates(result: TypedRows, dates: Cells) -> Cells:
    """With the empty dates taken from the further columns that the mapping names."""
    mapping = result.mapping
    for name in filter(mapping.columns.get, FURTHER_DATES):
        further = named_cells(result.sheet, mapping, name)
        lacking = dates.map(is_no_date, bool) & ~further.map(is_no_date, bool)
        dates = dates.where(~lacking, further)
        if count := int((lacking & result.accepted).sum()):
            rows = f"{pluralise(count, 'row')} with no date in {in_file(result, 'date')}"
            text = f"{rows} took it from {in_file(result, name)}"
            if not mapping.columns.get("status") and _PLANNED_DATE.search(squash(mapping.columns[name])):
                result.note("planned-date", f"{text}, which does not show that the work was done", "warning")
            else:
                result.note("further-date", text)
    return dates


def _share_totals(result: TypedRows) -> None:
    """An order's cost, labour and downtime count once, however many rows its cell serves."""
    sheet, accepted = result.sheet, result.accepted
    has_shared_cells, shared = bool(sheet.origins) or (np.diff(sheet.lines) == 0).any(), []
    for name in filter(result.mapping.columns.get, ORDER_TOTALS):
        heading = sheet.find(result.mapping.columns[name]) or ""
        if _TOTAL_HEADING.search(squash(heading)) and _is_repeated_total(result, name):
            origins = np.where(
                result.columns["work_order"].filled, -1 - result.columns["work_order"].codes, sheet.lines
            )
        elif has_shared_cells:
            origins = sheet.origins.get(heading, sheet.lines)
        else:
            continue
        origins = origins[accepted]
        _, index, sizes = np.unique(origins, return_inverse=True, return_counts=True)
        if ((sizes[index] > 1) & (result.columns[name][accepted] > 0)).any():
            result.columns[name][accepted] /= sizes[index]
            shared.append(heading)
    if shared:
        result.note("assumption", f"an order's {name_values(shared)} was shared evenly among its parts")


def _is_repeated_total(result: TypedRows, name: str) -> bool:
    """Whether every order that has rows for several parts gives them all the same amount."""
    rows = result.accepted & result.columns["work_order"].filled & (result.columns[name] > 0)
    orders, parts = (result.columns[each].codes[rows] for each in ("work_order", "part"))
    by_order = np.argsort(orders, kind="stable")
    same_order = np.diff(orders[by_order]) == 0
    same_amount, same_part = (np.diff(each[by_order])[same_order] == 0 for each in (result.columns[name][rows], parts))
    return bool(same_amount.all() and not same_part.all())


def select_by_part(result: TypedRows, named: np.ndarray) -> None:
    """Skip or refuse the rows that have `named` neither a part nor a task, if the mapping says so."""
    by_rules = result.mapping.rules_set("part")
    cause = "no keyword rule finds a part" if by_rules else "the part is missing"
    if result.mapping.without_part == SET_ASIDE:
        result.refuse("no-rule" if by_rules else "missing-value", cause, ~named)
    elif result.mapping.without_part == SKIP and (skipped := int((result.accepted & ~named).sum())):
        result.accepted &= named
        result.filtered += skipped
        result.note("filtered", f"{pluralise(skipped, 'row was', 'rows were')} left out, since {cause}")


def finish_events(result: TypedRows) -> None:
    """Raises `ActionNeeded` rather than take an order's free text for a replacement."""
    sheet, mapping, columns = result.sheet, result.mapping, result.columns
    has_part = columns["part"].filled
    _share_totals(result)
    _replace_consumables(result)
    if mapping.action_by_kind:
        _act_by_kind(result)
    if mapping.ask_action and (mapping.rules_set("part") or mapping.rules_set("action")):
        undecided = result.accepted & has_part & ~columns["action"].filled
        if not mapping.rules_set("action"):
            undecided &= ~named_cells(sheet, mapping, "part").filled
        if undecided.any():
            raise ActionNeeded(sheet.source, int(undecided.sum()))
    if mapping.rules and mapping.constants.get("action"):
        # It stands in for what was done to a part. With no part, a task's own type says that.
        stated = named_cells(sheet, mapping, "action").filled | rule_cells(sheet, mapping, "action").filled
        columns["action"] = columns["action"].where(has_part | stated)
    result.accessory_orders = settle_accessories(result)
    if mapping.rules_set("position"):
        named = named_cells(sheet, mapping, "position").filled
        sides = rule_cells(sheet, mapping, "position")
        stopped = sides.map(lambda side: fold(side) == NO_POSITION, bool)
        sides = result.extras["side"] = sides.where(has_part & ~named & ~stopped)
        paths = Cells.of(map(position_of, columns["part"].texts(), sides.texts()))
        columns["position"] = paths.where(sides.filled, columns["position"].where(named | (has_part & ~stopped)))
    if (note := mapping.columns.get("note")) and (warning := other_work(result, note)):
        taken = "nothing gives the action, so the orders that name a part were taken as replacements"
        result.note(
            "action-assumed", f"{taken}. {warning} Add keyword rules for the action in the import wizard", "warning"
        )
    if unbooked := int((result.accepted & (columns["cost"] == 0)).sum()):
        what = f"{pluralise(unbooked, 'order has', 'orders have')} 0 in {in_file(result, 'cost')}"
        result.note("assumption", f"{what}, which means not booked: it counts in no mean cost")


def _replace_consumables(result: TypedRows) -> None:
    """Changing a filter services the pump, but where the filter is the part it is that part's replacement."""
    sheet, mapping, columns = result.sheet, result.mapping, result.columns
    if CONSUMABLES.keys().isdisjoint(mapping.rules):
        return
    deciding = keyword_index(sheet, mapping.rule_headings).assign(mapping.rules, "action")
    last_words = columns["part"].map(lambda part: fold(part).rpartition(" ")[2])
    by_rule = ~named_cells(sheet, mapping, "action").filled
    for number, rule in enumerate(mapping.rules):
        if names := CONSUMABLES.get(rule):
            renewed = by_rule & (deciding == number) & np.isin(last_words, names)
            columns["action"] = columns["action"].where(~renewed, REPLACE)


def _act_by_kind(result: TypedRows) -> None:
    columns = result.columns
    for kind, action in result.mapping.action_by_kind.items():
        rows = columns["part"].filled & ~columns["action"].filled & (columns["kind"].texts() == kind)
        columns["action"] = columns["action"].where(~rows, action)
        if count := int((rows & result.accepted).sum()):
            orders = pluralise(count, f"{kind} order")
            result.note("assumption", f"the action of {orders} with a part but no action was taken as '{action}'")


def other_work(converted: TypedRows, heading: str) -> str:
    """A warning if nothing gives the action, and the text of many orders names one that is no replacement."""
    rows = np.flatnonzero(converted.accepted & converted.columns["part"].filled)
    if converted.mapping.fills("action") or not len(rows):
        return ""
    texts = converted.sheet.column(heading).take(rows[:: (len(rows) - 1) // _TEXTS_READ + 1])
    actions = np.array(usual_choices(TABLES["events"].column("action"), texts.values))[texts.codes]
    replacements, others = int((actions == REPLACE).sum()), int(np.isin(actions, (REPAIR, INSPECT, SERVICE)).sum())
    if others < _NOTABLE_SHARE * len(texts):
        return ""
    few = f"only {replacements:,}" if replacements else "none"
    read = f"the {len(texts):,}" if len(texts) == len(rows) else f"a sample of {len(texts):,}"
    return (
        f"Going by column '{heading}', {few} of {read} {'name' if replacements > 1 else 'names'} a replacement, "
        f"and {others:,} a repair, an inspection or a service."
    )


def position_of(part: str, side: str = "") -> str:
    """The position of a part that no BOM places: "Track", or "Track/Left". A whole path stays as it is."""
    return side if POSITION_SEPARATOR in side else join_position(part.replace(POSITION_SEPARATOR, "-"), side)


def count_actions(converted: TypedRows) -> Counter[str]:
    """The accepted events by what was done to their part; TASK_DONE or NO_PART where they name none."""
    columns, accepted = converted.columns, converted.accepted
    has_part, has_task = columns["part"].filled, columns["task"].filled
    counts = Counter({TASK_DONE: int((accepted & ~has_part & has_task).sum())})
    counts[NO_PART] = int((accepted & ~has_part & ~has_task).sum())
    for action, rows in columns["action"].take(accepted & has_part).counts().items():
        counts[action or REPLACE] += rows
    return +counts


def describe_actions(counts: Mapping[str, int]) -> str:
    """Such as "3 replacements, 1 repair and 2 events with no part", and empty for none."""
    found = [pluralise(counts[key], *noun) for key, noun in _NOUNS.items() if counts.get(key)]
    return format_list(found, len(_NOUNS)) if found else ""
