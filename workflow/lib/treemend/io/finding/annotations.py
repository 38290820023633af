"""Find the files of `annotations`, and each family's categories in them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from treemend.errors import InputError
from treemend.io.finding.folders import all_files
from treemend.io.formats.annotations import Term, read_annotations
from treemend.io.formats.genome_names import GenomeIndex
from treemend.io.formats.names import all_folded, folded

_Key = tuple[int | None, str]  # The species that a file is named after, if any, and a folded name in it


def annotation_files(pattern: str) -> list[Path]:
    """Among eggNOG-mapper's files, the annotations alone."""
    paths = sorted(path for path in all_files(pattern) if not path.name.lower().startswith((".", "readme")))
    paths = [
        path
        for path in paths
        if ".emapper." not in path.name or path.name.removesuffix(".gz").endswith((".annotations", ".annotations.tsv"))
    ] or paths
    if not paths:
        raise InputError(f"{pattern}: has no file for `annotations`. Give a table, a folder of tables or a glob.")
    return paths


class Annotator:
    """Genomes may number their genes alike, so a gene is sought first in its own species' file."""

    def __init__(self, pattern: str, columns: Sequence[str], species: Sequence[str]) -> None:
        self.species, self.descriptions, self._matched = all_folded(species), dict[str, str](), set[_Key]()
        self._terms, self._names, index = (
            dict[_Key, tuple[Term, ...]](),
            dict[Path, tuple[int | None, list[str]]](),
            GenomeIndex(species),
        )
        for path in annotation_files(pattern):
            terms, descriptions = read_annotations(path, columns)
            owner = next(
                (found for name in (path.name, path.parent.name) if (found := index.find(name)) is not None), None
            )
            self._names[path], self.descriptions = (owner, [*terms]), self.descriptions | descriptions
            for name, own in zip(all_folded([*terms]), terms.values(), strict=True):
                self._terms[owner, name] = tuple(dict.fromkeys(self._terms.get((owner, name), ()) + own))

    def of(self, family: str, genes: Sequence[str], species: Sequence[int]) -> tuple[list[Term], int]:
        """The terms that are listed for it or that half of its genes have, of those with any from that source.

        Then the number of its genes that are listed.
        """
        found = [
            own
            for gene, x in zip(all_folded(genes), species, strict=True)
            if (own := self._of_gene(gene, x)) is not None
        ]
        counts, voters = (
            Counter(term for own in found for term in own),
            Counter(source for own in found for source in dict(own)),
        )
        usual = [term for term, count in counts.items() if 2 * count >= voters[term[0]]]
        return sorted({*usual, *(self._first([(None, folded(family))]) or ())}), len(found)

    def matches(self) -> Iterator[tuple[Path, int, int, str]]:
        """For each file, its names, those that have matched so far, and one that has not."""
        for path, (owner, names) in self._names.items():
            left = [
                name for name, key in zip(names, all_folded(names), strict=True) if (owner, key) not in self._matched
            ]
            yield path, len(names), len(names) - len(left), left[0] if left else ""

    def _of_gene(self, gene: str, x: int) -> tuple[Term, ...] | None:
        """Trees often add the species to a gene's name."""
        names = gene, gene.removeprefix(f"{self.species[x]}_"), gene.removesuffix(f"_{self.species[x]}")
        return self._first([(owner, name) for owner in (x, None) for name in names])

    def _first(self, keys: Sequence[_Key]) -> tuple[Term, ...] | None:
        for key in keys:
            if key in self._terms:
                self._matched.add(key)
                return self._terms[key]
        return None
