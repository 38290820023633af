"""A substitution model as the inference programs want it spelled."""

from pathlib import Path

from treemend.sequences.catalogue import DNA_MATRICES, PROTEIN_MATRICES
from treemend.sequences.model_names import Term, parse_model, terms_of

_BUILT_IN = ("JC", "JTT", "WAG", "LG", "PROTGTR")  # Other protein matrices differ between versions of raxml-ng.


def for_raxml(name: str, folder: Path) -> str:
    """A matrix that it may lack is written into the folder."""
    (head, *rest), model = terms_of(name), parse_model(name)
    terms = [_in_raxml(term) for term in {term.word[0]: term for term in rest}.values()]
    if head.word in _BUILT_IN:
        return "+".join([head.text, *terms])
    if dna := DNA_MATRICES.get(head.word):
        rates = [model.exchange[dna.classes.index(number)] for number in range(max(dna.classes) + 1)]
        equal = ["FE"] * (dna.equal_frequencies and not any(term.word[0] == "F" for term in rest))
        return "+".join([dna.in_raxml + _braces(rates) * bool(head.braces), *equal, *terms])
    path = PROTEIN_MATRICES.get(head.word)
    (folder / "matrix").write_text(
        " ".join(path.read_text("utf-8").split()[:210] if path else ["1"] * 190 + ["0.05"] * 20)
    )
    return "+".join([f"PROTGTR{{{folder / 'matrix'}}}", *terms])


def _in_raxml(term: Term) -> str:
    if term.word[0] == "R" and len(term.numbers) == 1:
        return term.word + _braces(term.numbers[0][1::2]) + _braces(term.numbers[0][::2])
    if term.word[0] == "F" and term.braces:
        return "FU" + term.braces.replace(",", "/")
    return "FE" if term.word == "FQ" else term.text


def _braces(values: list[float]) -> str:
    return "{" + "/".join(f"{value:.10g}" for value in values) + "}"
