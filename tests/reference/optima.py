"""List every cheapest history with transfers. A history is a list of (kind, genes, species, target, slice)."""

from functools import cache
from itertools import product
from math import inf

from reference.costs import path_to_root, subdivision
from reference.trees import leaves
from treemend.reconcile.record import DUPLICATION, LEAF, SPECIATION, SPECIATION_LOSS, TRANSFER, TRANSFER_LOSS


def all_optima(setting, shape, species):
    """The genes of a transfer are those that move."""
    tree, costs, dated = setting.species_tree, setting.costs, setting.model_name == "dtl-dated"
    undated = {(x, 0): [(int(y), 0) for y in tree.children[x] if y >= 0] for x in range(tree.tree.size)}
    places = subdivision(tree) if dated else undated

    def recipients(x):
        related = [y for y in places if y[0] in path_to_root(tree, x[0]) or x[0] in path_to_root(tree, y[0])]
        return [y for y in places if y[1] == x[1] and y not in related]

    def step(price, event, *parts):
        histories = [sum(combination, event) for combination in product(*(found for _, found in parts))]
        return price + sum(cost for cost, _ in parts), histories

    def cheapest(options):
        least = min((cost for cost, _ in options), default=inf)
        return least, [history for cost, found in options if cost < least + 1e-9 for history in found]

    def event(kind, part, x, target=-1):
        return [(kind, leaves(part), x[0], target, x[1])]

    def at_node(u, x):
        if not isinstance(u, tuple):
            return [step(0, event(LEAF, u, x))] if x == (species[u], 0) else []
        options = [step(costs.duplication, event(DUPLICATION, u, x), anyhow(u[0], x), anyhow(u[1], x))]
        for a, b in (u, u[::-1]):
            options += [
                step(costs.transfer, event(TRANSFER, b, x, y[0]), anyhow(a, x), anyhow(b, y)) for y in recipients(x)
            ]
            if len(places[x]) == 2:
                options.append(step(0, event(SPECIATION, u, x), anyhow(a, places[x][0]), anyhow(b, places[x][1])))
        return options

    @cache
    def staying(u, x):
        if len(places[x]) < 2:
            return cheapest(at_node(u, x) + [anyhow(u, y) for y in places[x]])
        sides = places[x], places[x][::-1]
        down = [step(costs.loss, event(SPECIATION_LOSS, u, x, lost[0]), anyhow(u, kept)) for kept, lost in sides]
        return cheapest(at_node(u, x) + down)

    @cache
    def anyhow(u, x):
        price = costs.transfer + costs.loss
        away = [step(price, event(TRANSFER_LOSS, u, x, y[0]), staying(u, y)) for y in recipients(x) if dated]
        return cheapest([staying(u, x), *away])

    return cheapest([option for x in places for option in at_node(shape, x)])[1]
