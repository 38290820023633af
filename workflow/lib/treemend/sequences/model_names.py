"""Read the names of substitution models, as raxml-ng, IQ-TREE and ModelTest-NG write them."""

import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from treemend.errors import InputError, nearest
from treemend.io.text import read_text
from treemend.native.arrays import Floats
from treemend.sequences.catalogue import DNA_MATRICES, OTHER_TERMS, PROTEIN_MATRICES, stand_in
from treemend.sequences.substitution import DNA, SubstitutionModel

_TERM = re.compile(r"([+*]?)([\w.-]+)((?:\{(?:[^{}]|\{[^{}]*\})*\})*)")
_RATES = re.compile(r"([GR])(\d*)(M?|A)")
_MOST_CATEGORIES = 64


class Term(NamedTuple):
    """A part of a model's name, such as G4{0.5}."""

    word: str  # In capitals
    braces: str
    text: str  # As it was written

    @property
    def numbers(self) -> list[list[float]]:
        """Of each pair of braces."""
        lists = [[float(value) for value in re.split("[/,]", part)] for part in re.findall("{(.*?)}", self.braces)]
        if not all(0 <= value < np.inf for values in lists for value in values):
            raise ValueError
        return lists


def terms_of(name: str) -> list[Term]:
    found = list(_TERM.finditer(name))
    if "".join(term[0] for term in found) != name or [bool(term[1]) for term in found] != [0, *[1] * (len(found) - 1)]:
        raise _refusal(name)
    return [Term(term[2].upper(), term[3], term[2] + term[3]) for term in found]


def model_for(name: str, is_dna: bool) -> SubstitutionModel:
    """The named model, or a sound default for `auto`. Refuses a model of the wrong kind."""
    model = parse_model(full_name(name, is_dna))
    if is_dna != (model.alphabet == DNA):
        kind = "DNA" if is_dna else "protein"
        raise InputError(f"the sequences are {kind}, which {name} does not model. Set `substitution_model: auto`.")
    return model


def full_name(name: str, is_dna: bool) -> str:
    return name if name != "auto" else "GTR+G4" if is_dna else "LG+G4"


@lru_cache(maxsize=256)
def implemented(name: str) -> str:
    """The name itself or, for a known model that is not implemented, that of the nearest."""
    head, *rest = terms_of(name)
    other = None if head.word == "PROTGTR" and head.braces else stand_in(head.word)
    kept = [term.text for term in rest if not OTHER_TERMS.fullmatch(term.word)]
    # Means stand in for the categories' medians, and a fitted share of invariant sites for a counted one.
    kept = [re.sub(r"(?i)^(G\d*)A|^(I)C$", r"\1\2", text) for text in kept]
    is_mixture = re.match(r"LG4|C\d|EX|EHO|UL|(JTT)?CF4", head.word) or any(
        re.match(r"[CH]\d", one.word) for one in rest
    )
    if is_mixture and not any(_RATES.fullmatch(term.word) for term in rest):
        kept.append("R4" if head.word == "LG4X" else "G4")
    return "+".join([other or head.text, *kept])


def parse_model(name: str) -> SubstitutionModel:
    """Read a name such as `LG+G4+F` or `GTR{1/4/1/1/4/1}+G4{0.5}+I`. Values in braces are fixed."""
    head, *rest = terms_of(implemented(name))
    try:
        model = _matrix(head)
        for term in rest:
            model = _modified(model, term)
    except ValueError:
        raise _refusal(name, head.word) from None
    return model


def matrix_file(name: str) -> Path | None:
    found = re.match(r"PROTGTR\{([^{}]*)\}", name, re.IGNORECASE)
    return Path(found[1]) if found else None


def _refusal(name: str, matrix: str = "LG") -> InputError:
    known = [*DNA_MATRICES, *PROTEIN_MATRICES, "POISSON", "PROTGTR"]
    hint = "" if matrix in known else f" Did you mean {nearest(matrix, known)}?"
    return InputError(
        f"the substitution model '{name}' is not known.{hint} Use `auto`, or a name as raxml-ng or IQ-TREE writes it, "
        "such as LG+G4, Q.pfam+F+R4 or TIM2+F+I+G4."
    )


def _matrix(term: Term) -> SubstitutionModel:
    if term.word in PROTEIN_MATRICES and not term.braces:
        return _read_paml(term.word, PROTEIN_MATRICES[term.word])
    if path := matrix_file(term.text):
        return _read_paml(term.word, path)
    if term.text.upper() == "POISSON":
        return SubstitutionModel(term.word, np.ones(190), np.full(20, 0.05))
    if term.word not in DNA_MATRICES:
        raise ValueError
    classes, is_equal, _ = DNA_MATRICES[term.word]
    (values,) = term.numbers or [[]]
    if values and len(values) == max(classes):  # IQ-TREE leaves out the rate of G and T, which is 1.
        values.insert(classes[-1], 1.0)
    if values and (len(values) not in (max(classes) + 1, 6) or not all(values)):
        raise ValueError
    exchange = np.array(values) if len(values) == 6 else np.array(values or [1.0] * 6)[list(classes)]
    free = ["frequencies"] * (not is_equal) + ["exchange"] * (any(classes) and not values)
    return SubstitutionModel(term.word, exchange, np.full(4, 0.25), free=frozenset(free))


def _modified(model: SubstitutionModel, term: Term) -> SubstitutionModel:
    states, fixed = len(model.frequencies), model.free - {"frequencies"}
    if rates := _RATES.fullmatch(term.word):
        return _with_rates(model, rates[1], int(rates[2] or 4), term.numbers)
    match term.word, term.numbers:
        case "I" | "IO", []:
            return replace(model, invariant=0.1, free=model.free | {"invariant"})
        case "I" | "IU" | "IO" | "IC", [[share]] if share < 1:
            return replace(model, invariant=share)
        case "F" | "FC", []:
            return replace(model, free=fixed, counted=True)
        case "FO", []:
            return replace(model, free=model.free | {"frequencies"})
        case "FE" | "FQ", []:
            return replace(model, frequencies=np.full(states, 1 / states), free=fixed)
        case "FU" | "F" | "FO" | "FC", [values] if len(values) == states and any(values):
            return replace(model, frequencies=_shares(values), free=fixed)
    raise ValueError


def _with_rates(model: SubstitutionModel, kind: str, count: int, numbers: list[list[float]]) -> SubstitutionModel:
    if not 1 <= count <= _MOST_CATEGORIES:
        raise ValueError
    model = replace(model, categories=count)
    match kind, numbers:
        case "G", []:
            return replace(model, free=model.free | {"alpha"})
        case "G", [[alpha]] if alpha:
            return replace(model, alpha=alpha)
        case "R", []:
            return replace(model.with_free_rates(), free=model.free | {"speeds", "weights"})
        case "R", [values] if len(values) == 2 * count:  # As in IQ-TREE
            return _with_rates(model, kind, count, [values[1::2], values[::2]])
        case "R", [speeds, weights] if len(speeds) == len(weights) == count and np.dot(speeds, weights):
            return replace(model, speeds=np.array(speeds), weights=_shares(weights))
    raise ValueError


def _shares(values: list[float]) -> Floats:
    """Programs print a tiny share as 0."""
    shares = np.where(values, values, 1e-7 * sum(values))
    return shares / shares.sum()


def _read_paml(name: str, path: Path) -> SubstitutionModel:
    try:
        values = np.array(read_text(path).split()[:210], float)
    except ValueError:
        values = np.zeros(0)
    if len(values) < 210 or not (values[:190] >= 0).all() or not (values[190:] > 0).all():
        raise InputError(f"{path}: is not a matrix in PAML's form. Give 190 exchange rates, then 20 frequencies.")
    lower = np.zeros((20, 20))
    lower[np.tril_indices(20, -1)] = values[:190]
    return SubstitutionModel(name, lower.T[np.triu_indices(20, 1)], values[190:] / values[190:].sum())


def asked_model(own: str | None, configured: str, is_dna: bool) -> str:
    """In full. A family's `own` model counts unless the config names one."""
    return full_name(own if own and configured == "auto" else configured, is_dna)


def stand_in_notes(own: str | None, configured: str, is_dna: bool) -> list[str]:
    used = implemented(asked := asked_model(own, configured, is_dna))
    return [f"{asked} is not implemented, so {used} stands in for it"] * (asked != used)
