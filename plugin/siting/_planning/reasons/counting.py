"""All the reasons that counting can find. Each is a proof by itself, and needs no search."""

from siting._planning.reasons import reach, totals
from siting._planning.reasons.case import Case, Reasons
from siting._planning.reasons.groups import groups
from siting._planning.reasons.loads import loads

_ARGUMENTS = (
    reach.far_clients,
    reach.parts,
    totals.sites,
    totals.redundancy,
    totals.sizes,
    loads,
    groups,
)


def counted_reasons(case: Case) -> Reasons:
    for argument in _ARGUMENTS:
        yield from argument(case)
