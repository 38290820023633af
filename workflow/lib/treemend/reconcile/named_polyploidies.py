"""Where polyploidies can be, and those that a config names."""

from collections.abc import Sequence

from treemend.errors import InputError
from treemend.io.schema import Config
from treemend.reconcile.likelihood.components.polyploidy import Polyploidy
from treemend.reconcile.named_branches import named_branch
from treemend.trees.species import SpeciesTree

_START = 0.3  # The retention at which the fit of a named event begins


def named_polyploidies(
    entries: Sequence[Config], species: SpeciesTree, is_dated: bool, key: str = "polyploidy"
) -> list[Polyploidy]:
    events = []
    for entry in entries:
        branch, parent = (
            named_branch(entry.get(name) or entry["branch"], species, key) for name in ("branch", "parent")
        )
        odds = (kept := min(entry.get("retention", _START), 0.999)) / (1 - kept)
        events.append(Polyploidy(branch, parent, odds) if branch == parent else Polyploidy(branch, parent, sent=odds))
    if fault := fault_of(events, species, is_dated):
        raise InputError(f"in `{key}`, {fault}. Choose another `parent`, such as a branch further up.")
    return events


def fault_of(events: Sequence[Polyploidy], species: SpeciesTree, is_dated: bool) -> str:
    """Why they cannot all have happened, if so."""
    links = [(donor, event.branch) for event in events for donor in event.donors(species).values()]
    for donor, branch in links:
        words, later = f"{species.names[branch]} cannot have a genome from {species.names[donor]}", [branch]
        for one in later:
            later += [to for origin, to in links if species.lca[one, origin] == one and to not in later]
        if any(species.lca[one, donor] == one for one in later):
            return f"{words}, which descends from it"
        if is_dated and donor != species.tree.root and species.ages[species.tree.parent[donor]] <= species.ages[branch]:
            return f"{words}, which began after it had ended"
    return ""
