"""How a donor's steps are brought to a new total: by a shift, by a factor, or by a factor and a join."""

from oued.analytics.generators.record import Site

SHIFTED, SCALED, JOINED = range(3)


def mode_of(site: Site) -> int:
    if site.is_total:
        return SCALED
    return SHIFTED if site.allow_negative and site.variable != "flow" else JOINED
