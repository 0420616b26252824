"""Short ways to state an input and to check what is said of it."""

import warnings

import siting


def solved(solve=siting.solve, /, **keys):
    """The plan, after checking that each of its notes came as a warning too."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plan = solve(**{"k": 1} | keys)
    assert [
        str(one.message) for one in caught if one.category is siting.SitingWarning
    ] == plan.notes
    return plan


def clean(solve=siting.solve, /, **keys):
    """The radius of an input that must get no note."""
    plan = solved(solve, **keys)
    assert plan.notes == []
    return plan.radius


def noted(key, settled_by, solve=siting.solve, /, **keys):
    """The plan of an input that gets one note. It names the key, and giving that key ends it."""
    plan = solved(solve, **keys)
    assert len(plan.notes) == 1 and key in plan.notes[0], plan.notes
    if settled_by is not None:
        clean(solve, **keys | {key: settled_by})
    return plan


def opened(plan):
    return sorted(plan.clusters["facility"])
