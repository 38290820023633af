"""A written reconciliation, read back as a tree of events."""

from dataclasses import dataclass, field

from treemend.errors import InputError, listing, naming, nearest
from treemend.io.formats.phyloxml import parse_xml
from treemend.io.text import read_text
from treemend.results.folder import Results


@dataclass(eq=False)
class Step:
    """A clade of the RecPhyloXML."""

    name: str
    kind: str  # leaf, loss, speciation, duplication or branchingOut. A picture adds `passing`.
    species: str
    support: float | None
    arrived: bool  # By a transfer
    parent: "Step | None"
    children: list["Step"] = field(default_factory=list)
    is_sorted: bool = False  # A speciation that lineage sorting explains
    arose_in: str = ""  # The branch of a duplication that sorting has carried off
    polyploidy: str = ""  # The branch of one that made this duplication or transfer
    is_missing: bool = False  # A loss that is more likely a gap in the data
    kinds: dict[str, float] = field(default_factory=dict)  # A transfer's chances of `replacing` and of `unsampled`

    @property
    def transferred(self) -> "Step | None":
        return next((child for child in self.children if child.arrived), None)


def read_steps(xml: str) -> list[Step]:
    """Depth first, each before its children."""
    steps, top = [], parse_xml(xml).findall("{*}recGeneTree/{*}phylogeny/{*}clade")
    space = top[0].tag.removesuffix("clade") if top else ""  # Searching for exact tags is many times as fast.
    stack: list[tuple] = [(clade, None) for clade in top]
    while stack:
        clade, parent = stack.pop()
        *arrival, event = clade.find(f"{space}eventsRec")
        support = float(event.get("confidence")) if "confidence" in event.attrib else None
        kind = event.tag.rpartition("}")[2]
        steps.append(
            step := Step(
                clade.findtext(f"{space}name"), kind, event.get("speciesLocation"), support, bool(arrival), parent
            )
        )
        notes = {one.get("ref").removeprefix("treemend:"): one.text for one in clade.findall(f"{space}property")}
        step.is_sorted, step.is_missing = "sorting" in notes, "missing" in notes
        step.arose_in, step.polyploidy = notes.get("arose_in", ""), notes.get("polyploidy", "")
        step.kinds = {name: float(text) for name, text in notes.items() if name in ("replacing", "unsampled")}
        if parent:
            parent.children.append(step)
        stack += [(child, step) for child in clade.findall(f"{space}clade")[::-1]]
    return steps


def written_steps(results: Results, family: str, method: str) -> list[Step]:
    if method not in results.labels:
        raise InputError(f"{results.path}: has no method '{method}'. Choose one of {listing(results.labels, 20)}.")
    if "xml" not in results.outputs:
        raise InputError(f"{results.path}: has no RecPhyloXML to draw from. Add `xml` to `outputs`, and run again.")
    if not (path := results.file("xml", method, family)).exists():
        rows = {row["family"]: row for row in results.rows("families.tsv", method=method)}
        if family in rows:
            raise InputError(f"{results.path}: has no tree of {family} by {method}: {rows[family]['message']}")
        raise InputError(f"{results.path}: has no family '{family}'. Did you mean '{nearest(family, rows)}'?")
    text = read_text(path)
    with naming(path):
        return read_steps(text)
