"""The words of the calendar editor's preview."""

from datetime import timedelta
from typing import Literal

from ramtool.core.formatting import counting_order, day, format_list, format_whole, hours, number, pluralise
from ramtool.domain.site_calendar import DatedShift
from ramtool.services.plan.calendar_preview import CalendarDay, CalendarDoubt, CalendarPreview

DayKind = Literal["Crews and a window", "Crews, no window", "Window, nobody there", "Shutdown", "Holiday", ""]


def day_kind(preview: CalendarPreview, each: CalendarDay) -> DayKind:
    if each.shifts:
        may_stop = preview.unrestricted or any(shift.windows for shift in each.shifts)
        return "Crews and a window" if may_stop else "Crews, no window"
    if each.unattended:
        return "Window, nobody there"
    return "Holiday" if each.holiday else "Shutdown" if each.shut_down else ""


def describe_day(preview: CalendarPreview, each: CalendarDay) -> str:
    lines = [f"{each.day:%a} {day(each.day)}{', a holiday' if each.holiday else ''}"]
    for shift in each.shifts:
        lines += [f"{at.heads} × {crew}, {_times(shift, at.start, at.end)}" for crew, at in shift.crews.items()]
        lines += [f"{line} may stop {_times(shift, at.start, at.end)}" for line, at in shift.windows.items()][:8]
        lines += [f"{format_list(preview.unrestricted)} may stop at any time"] * bool(preview.unrestricted)
    for names, words in ((each.shut_down, "Shut down"), (each.unattended, "A window with nobody there")):
        lines += [f"{words}: {format_list(sorted(names, key=counting_order))}"] * bool(names)
    return "\n".join(lines)


def _times(shift: DatedShift, start: float, end: float) -> str:
    return " to ".join(f"{shift.start + timedelta(minutes=round(60 * at)):%H:%M}" for at in (start, end))


def summarise_preview(preview: CalendarPreview) -> str:
    span = f"From {day(preview.days[0].day)} to {day(preview.days[-1].day)}"
    if not preview.shifts:
        return f"{span}: no shifts yet."
    crews = [f"{format_whole(total)} of {crew}" for crew, total in sorted(preview.person_hours().items())]
    counts = sorted(preview.windows().values())
    stops = f"{counts[0]:,}" if len(set(counts)) == 1 else f"{counts[0]:,} to {counts[-1]:,}" if counts else "none"
    shifts = pluralise(len(preview.shifts), "shift")
    return f"{span}: {shifts}, and a line may stop in {stops} of them. Person-hours: {format_list(crews)}."


def describe_doubt(doubt: CalendarDoubt) -> str:
    names, subject, several = format_list(doubt.names, 3), doubt.subject, len(doubt.names) > 1
    need = f"{'Tasks' if several else 'Task'} {names} {'need' if several else 'needs'}"
    match doubt.kind:
        case "no shifts":
            return "With no shift entered, each crew's hours a week are spread over weekday shifts."
        case "no windows":
            return f"{names} {'have' if several else 'has'} no stop window, and may therefore stop in any shift."
        case "unstaffed":
            return f"{need} crew {subject}, which is on no shift. Weekday shifts would be assumed for it."
        case "no stop":
            return f"{need} a stop, and there is no window of {subject}."
        case "heads":
            return f"{need} {number(doubt.wanted)} of crew {subject} at once, and there are {number(doubt.found)}."
        case "length":
            return f"{need} more than the {hours(doubt.found)} at hand. Each job will be split over several shifts."
        case "nobody there":
            dates = f"{len(doubt.days):,} of its {pluralise(round(doubt.wanted), 'date')}"
            return f"{subject} has nobody there on {dates}, first on {doubt.days[0]:%a} {day(doubt.days[0])}."
        case "few days":
            return f"{subject} has crews there on {number(doubt.found)} of its {pluralise(round(doubt.wanted), 'day')}."
        case "gap":
            span = f"From {day(doubt.days[0])} to {day(doubt.days[1])}"
            return f"{span}, no crew is in a stop window of {names}. Work that falls due then cannot be planned."
        case "outside":
            return f"{subject} has no date from {day(doubt.days[0])} to {day(doubt.days[1])}."
