"""For `treemend check`: which files make each family, and which were left over."""

from collections.abc import Iterator, Sequence

from treemend.errors import listing
from treemend.io.finding.family_names import family_name
from treemend.io.finding.folders import all_files
from treemend.io.schema import Config
from treemend.plan.dataset import Entry

_KEYS = ("gene_trees", "alignments", "sequences", "tree_samples", "true_trees", "gene_map")
_USUAL_SHOWN, _OTHERS_SHOWN = 2, 10


def describe_files(config: Config, entries: Sequence[Entry]) -> Iterator[str]:
    """Families whose files are named otherwise come first, since those pairs are the ones to look at."""
    usual, others = list[Entry](), list[Entry]()
    for entry in entries:
        named = (source.position or family_name(source.path) == entry.name for source in entry.sources)
        (usual if all(named) else others).append(entry)
    for entry in others[:_OTHERS_SHOWN] + usual[:_USUAL_SHOWN]:
        yield f"  {entry.name} is made of {' + '.join(map(str, entry.sources))}"
    if len(others) > _OTHERS_SHOWN:
        yield f"  {len(others) - _OTHERS_SHOWN} more families have files that are named otherwise"
    used = {str(source.path) for entry in entries for source in entry.sources}
    used |= {str(path) for key in ("species_tree", "gene_map") if key in config for path in all_files(config[key])}
    patterns = dict.fromkeys(config[key] for key in _KEYS if key in config)
    if left := sorted({str(path) for pattern in patterns for path in all_files(pattern)} - used):
        yield f"{len(left)} files are left over: {listing(left, _OTHERS_SHOWN)}"
