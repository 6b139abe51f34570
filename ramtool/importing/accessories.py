"""Orders that seem to replace a part, though their text may be about its hose, gasket or guard."""

import numpy as np

from ramtool.core.formatting import format_list, pluralise
from ramtool.domain.tables import REPAIR, REPLACE
from ramtool.importing.row_selection import named_cells
from ramtool.importing.rules import KeywordIndex, keyword_index
from ramtool.importing.sheet import Cells, name_values
from ramtool.importing.typed_rows import AccessoryOrders, TypedRows
from ramtool.importing.vocabulary import ACCESSORIES

_EXAMPLES = 3


def settle_accessories(result: TypedRows) -> list[AccessoryOrders]:
    """Make repairs of those that the mapping says are, and warn of those on which it is silent."""
    found = _find(result)
    repairs = np.zeros(len(result.sheet), bool)
    for each in found:
        repairs[each.rows] |= each.action == REPAIR
    result.columns["action"] = result.columns["action"].where(~repairs, REPAIR)
    # An order with two accessories is settled once either makes it a repair.
    found = [each for each in found if each.action or not repairs[each.rows].all()]
    for warning in accessory_warnings(found):
        advice = "If the part stayed, make them repairs under Accessories in the import wizard"
        result.note("accessory", f"{warning}. {advice}", "warning")
    return found


def accessory_warnings(found: list[AccessoryOrders]) -> list[str]:
    """One for each part with orders that the mapping has not settled, the part with the most first."""
    by_part: dict[str, list[AccessoryOrders]] = {}
    for each in found:
        if not each.action:
            by_part.setdefault(each.part, []).append(each)
    warnings = []
    for part, some in by_part.items():
        count = len(np.unique(np.concatenate([each.rows for each in some])))
        orders = pluralise(count, f"replacement of {part} also names", f"replacements of {part} also name")
        examples = name_values(list(dict.fromkeys(each.examples[0] for each in some))[:2])
        warnings.append(
            (-count, f"{orders} an accessory ({format_list([each.accessory for each in some])}), as in {examples}")
        )
    return [warning for _, warning in sorted(warnings)]


def _find(result: TypedRows) -> list[AccessoryOrders]:
    sheet, mapping, parts = result.sheet, result.mapping, result.columns["part"]
    if not (mapping.rules_set("part") or mapping.rules_set("action")):
        return []
    # What the file itself says of both is not second-guessed.
    stated = named_cells(sheet, mapping, "part").filled & named_cells(sheet, mapping, "action").filled
    replaced = result.accepted & parts.filled & ~stated & result.columns["action"].map({"", REPLACE}.__contains__, bool)
    texts, names = keyword_index(sheet, mapping.rule_headings), KeywordIndex(Cells.of(parts.values))
    found = []
    for accessory, keywords in ACCESSORIES.items():
        rows = np.flatnonzero(replaced & texts.matches(keywords) & ~names.matches(keywords)[parts.codes])
        for code in np.unique(parts.codes[rows]).tolist():
            part, own = parts.values[code], rows[parts.codes[rows] == code]
            counts = texts.texts(own)
            examples = sorted(counts, key=counts.__getitem__, reverse=True)[:_EXAMPLES]
            action = mapping.accessories.get(part, {}).get(accessory, "")
            found.append(AccessoryOrders(part, accessory, own, examples, action))
    return sorted(found, key=lambda each: (each.part, -len(each.rows)))
