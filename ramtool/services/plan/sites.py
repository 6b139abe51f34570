"""The sites of a project, and their lines. The lines with no site form one site together, whose name is ""."""

from ramtool.core.errors import InputError
from ramtool.core.formatting import counting_order, format_list
from ramtool.domain.records import Fleet

NO_SITE = ""
_SITES_NAMED = 12


def site_of(fleet: Fleet, line: str) -> str:
    record = fleet.line_records.get(line)
    return (record and record.site) or NO_SITE


def sites(fleet: Fleet) -> dict[str, list[str]]:
    """Each site's lines. A site whose lines have no installation is left out."""
    found: dict[str, list[str]] = {}
    for line in fleet.lines:
        found.setdefault(site_of(fleet, line), []).append(line)
    return {site: found[site] for site in sorted(found, key=counting_order)}


def site_lines(fleet: Fleet, site: str) -> list[str]:
    return [line for line in fleet.lines if site_of(fleet, line) == site]


def site_label(fleet: Fleet, site: str) -> str:
    """For use within a sentence."""
    return site or ("the lines with no site" if len(sites(fleet)) > 1 else "the plant")


def pick_site(fleet: Fleet, site: str | None) -> str:
    """The site of that name; with no name, the project's only site, or else that of the lines with none."""
    known = sites(fleet)
    if not known:
        raise InputError("The project has no installations, so it has nothing to plan. Import its tables first.")
    if site in known:
        return site
    if site is None and (len(known) == 1 or NO_SITE in known):
        return next(iter(known)) if len(known) == 1 else NO_SITE
    if named := [name for name in known if name]:
        problem = "Name a site" if site is None else f"There is no site '{site}'"
        raise InputError(f"{problem}. The project's sites are {format_list(named, _SITES_NAMED)}.")
    raise InputError(f"There is no site '{site}'. The lines table gives no line a site, so all are planned together.")
