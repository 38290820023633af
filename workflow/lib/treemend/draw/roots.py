"""The roots that are not rejected, and the supports of a species tree that was searched for."""

from collections.abc import Iterable

from treemend.draw.ladder import Ladder
from treemend.draw.scene import GREEN, GREY, Scene, Text
from treemend.draw.view import View
from treemend.results.findings import is_possible_root
from treemend.results.table import Row


def draw_roots(roots: Iterable[Row], supports: Iterable[Row], view: View) -> Scene:
    """The rows are those of species_roots.tsv and species_supports.tsv. Either may have none."""
    by_side = {row["side"]: row for row in roots}
    legend = {"■ a root that is not rejected": GREEN} if by_side else {}
    ladder, species, table = Ladder("The species tree", view), view.species, list[Row]()
    everyone = set(species.tree.names)
    by_clade, marks, shares = {row["species"]: row for row in supports}, [], []
    for node in range(species.tree.size):
        below = species.tree.leaves_below(node)
        sides = [",".join(sorted(side)) for side in (below, everyone.difference(below))]
        root, branch = (next((rows[side] for side in sides if side in rows), None) for rows in (by_side, by_clade))
        if root and is_possible_root(root):
            ladder.mark(node, GREEN)
            marks.append(
                Text((0, 0), f"p = {float(root['p_au']):.2f}, Δ = {float(root['delta']):.1f}", GREEN, bold=True)
            )
        else:
            marks.append(Text((0, 0), f"Δ = {float(root['delta']):.1f}" if root else "", GREY))
        shares.append(Text((0, 0), f"support {float(branch['support']):.0%}" if branch else ""))
        table.append(
            {name: (root or {}).get(name, "") for name in ("delta", "p_au")}
            | {"support": (branch or {}).get("support", "")}
        )
    ladder.column(marks)
    ladder.column(shares)
    return ladder.finished(legend, table)
