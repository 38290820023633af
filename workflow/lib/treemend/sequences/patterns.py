"""An alignment as its distinct columns, with each letter as the set of states that it allows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from treemend.errors import InputError
from treemend.io.formats.alignment import Alignment
from treemend.native.arrays import WIDTH, Floats, Singles
from treemend.native.lanes import aligned
from treemend.sequences.substitution import DNA, PROTEIN

_AMBIGUOUS = {
    DNA: {"U": "T", "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
    | {"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG"}
    | dict.fromkeys("NOX-?.*", DNA),
    PROTEIN: {"B": "ND", "Z": "QE", "J": "IL"} | dict.fromkeys("UOX-?.*", PROTEIN),
}


@dataclass(frozen=True, eq=False)
class Patterns:
    """The number of patterns is a multiple of WIDTH: the last may be padding, of weight 0."""

    states: int
    sets: np.ndarray  # A bit for each state, by gene and pattern
    weights: Floats
    of_site: np.ndarray  # The pattern of each site

    @cached_property
    def tips(self) -> Singles:
        """For each gene, 1 where a state is allowed, laid out as (block of patterns, state, lane)."""
        genes, patterns = self.sets.shape
        tips = aligned(genes, patterns * self.states)
        blocks = tips.reshape(genes, -1, self.states, WIDTH)
        for state in range(self.states):
            blocks[:, :, state] = (self.sets >> state & 1).reshape(genes, -1, WIDTH)
        return tips

    def constant_likelihood(self, frequencies: Floats) -> Floats:
        """Of each pattern at an invariant site. As in raxml-ng, it must allow just one state, or be all gaps."""
        count = np.bitwise_count(self._shared)
        state = np.where(count == 1, np.bitwise_count(self._shared - 1), 0)
        return np.where(count == 1, frequencies[state], count == self.states)

    @cached_property
    def _shared(self) -> np.ndarray:
        return np.bitwise_and.reduce(self.sets)

    @cached_property
    def frequencies(self) -> Floats:
        """An ambiguous letter is shared among its states, and a gap counts for none."""
        size = np.bitwise_count(self.sets)
        share = np.where(size < self.states, self.weights / size, 0)
        counts = np.array([share[self.sets >> state & 1 == 1].sum() for state in range(self.states)])
        counts += 1e-9 * max(counts.sum(), 1)  # No state may be impossible.
        return counts / counts.sum()


def site_patterns(alignment: Alignment, alphabet: str) -> Patterns:
    table = np.zeros(256, np.uint32)
    for letter, states in ({state: state for state in alphabet} | _AMBIGUOUS[alphabet]).items():
        table[ord(letter)] = sum(1 << alphabet.index(state) for state in states)
    sets = table[alignment.letters]
    if not sets.all():
        gene, site = np.argwhere(sets == 0)[0]
        raise InputError(
            f"{alignment.names[gene]} has '{chr(alignment.letters[gene, site])}' at site {site + 1}, which is no "
            "nucleotide code. Replace it with N."
        )
    seen: dict[bytes, int] = {}
    of_site = np.array([seen.setdefault(column.tobytes(), len(seen)) for column in np.ascontiguousarray(sets.T)])
    padded = np.full((len(sets), -(-len(seen) // WIDTH) * WIDTH), table[ord("-")])
    padded[:, of_site] = sets
    return Patterns(len(alphabet), padded, np.bincount(of_site, minlength=padded.shape[1]).astype(float), of_site)
