"""Substitution models, named as raxml-ng names them."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from treemend.arrays import Floats
from treemend.errors import InputError
from treemend.io.text import read_text

DNA, PROTEIN = "ACGT", "ARNDCQEGHILKMFPSTWYV"

# Which of the six pairs AC, AG, AT, CG, CT, GT share a rate.
_DNA_CLASSES = {"JC": [0] * 6, "HKY": [0, 1, 0, 0, 1, 0], "GTR": [0, 1, 2, 3, 4, 5]}
_PROTEIN_MATRICES = ("JTT", "WAG", "LG")
_TERM = re.compile(r"([A-Za-z]+)(\d*m?)(?:\{([^{}]*)\})?(?:\+(?=.)|$)")
_SUPPORTED = (
    "Use `auto`, or one of JC, HKY, GTR, JTT, WAG, LG and PROTGTR{file in PAML's form}, "
    "with any of +G4, +I and +F, as in LG+G4."
)


@dataclass(frozen=True, eq=False)
class SubstitutionModel:
    """`free` names what is still to be fitted, and `counted` says that the frequencies are to be counted."""

    matrix: str
    exchange: Floats  # The upper triangle, row by row
    frequencies: Floats
    categories: int = 1
    alpha: float = 1.0
    invariant: float = 0.0
    free: frozenset[str] = frozenset()
    counted: bool = False

    @property
    def alphabet(self) -> str:
        return DNA if len(self.frequencies) == 4 else PROTEIN

    @property
    def exchange_classes(self) -> np.ndarray:
        return np.array(_DNA_CLASSES[self.matrix])

    @cached_property
    def rates(self) -> Floats:
        """The mean rate of each equal share of the gamma distribution. With invariant sites they average 1."""
        from scipy.special import gammainc, gammaincinv  # Slow to import, and many jobs have no sequences.

        cuts = gammaincinv(self.alpha, np.linspace(0, 1, self.categories + 1))
        return np.diff(gammainc(self.alpha + 1, cuts)) * self.categories / (1 - self.invariant)

    @cached_property
    def eigen(self) -> tuple[Floats, Floats]:
        """λ and W such that P(t)[i, j] = Σ_k W[k, i] W[k, j] exp(λ_k t) / π_i. The last λ is 0."""
        root = np.sqrt(self.frequencies)
        symmetric = np.zeros((len(root), len(root)))
        symmetric[np.triu_indices(len(root), 1)] = self.exchange
        symmetric += symmetric.T
        leaving = symmetric @ self.frequencies
        symmetric = (symmetric * np.outer(root, root) - np.diag(leaving)) / (leaving @ self.frequencies)
        values, vectors = np.linalg.eigh(symmetric)
        values[-1] = 0
        return values, vectors.T * root

    def transition(self, length: float) -> Floats:
        values, rotation = self.eigen
        return (rotation.T * np.exp(values * length)) @ rotation / self.frequencies[:, None]


def model_for(name: str, is_dna: bool) -> SubstitutionModel:
    """The named model, or a sound default for `auto`. Refuses a model of the wrong kind."""
    model = parse_model(full_name(name, is_dna))
    if is_dna != (model.alphabet == DNA):
        kind = "DNA" if is_dna else "protein"
        raise InputError(f"the sequences are {kind}, which {name} does not model. Set `substitution_model: auto`.")
    return model


def full_name(name: str, is_dna: bool) -> str:
    return name if name != "auto" else "GTR+G4" if is_dna else "LG+G4"


def parse_model(name: str) -> SubstitutionModel:
    """Read a name such as `LG+G4+F` or `GTR{1/4/1/1/4/1}+G4{0.5}+I`. Values in braces are fixed."""
    terms = list(_TERM.finditer(name))
    try:
        if not terms or "".join(term[0] for term in terms) != name:
            raise ValueError
        model = _matrix(terms[0][1].upper() + terms[0][2], terms[0][3])
        for term in terms[1:]:
            model = _modified(model, term[1].upper(), term[2].removesuffix("m"), _numbers(term[3]))
    except ValueError:
        raise InputError(f"the substitution model '{name}' is not supported. {_SUPPORTED}") from None
    return model


def matrix_file(name: str) -> Path | None:
    found = re.match(r"PROTGTR\{([^{}]*)\}", name, re.IGNORECASE)
    return Path(found[1]) if found else None


def _matrix(name: str, argument: str | None) -> SubstitutionModel:
    if name in _PROTEIN_MATRICES and argument is None:
        return _read_paml(name, Path(__file__).with_name("matrices") / f"{name.lower()}.dat")
    if name == "PROTGTR" and argument:
        return _read_paml(name, Path(argument))
    if name not in _DNA_CLASSES:
        raise ValueError
    classes, values = _DNA_CLASSES[name], _numbers(argument)
    if values and len(values) != max(classes) + 1:
        raise ValueError
    free = () if name == "JC" else ("frequencies",) if values else ("frequencies", "exchange")
    return SubstitutionModel(name, np.array(values or [1.0] * 6)[classes], np.full(4, 0.25), free=frozenset(free))


def _modified(model: SubstitutionModel, kind: str, count: str, values: list[float]) -> SubstitutionModel:
    states, fixed = len(model.frequencies), model.free - {"frequencies"}
    match kind, count, values:
        case "G", _, [] if 1 <= int(count or 4) <= 32:
            return replace(model, categories=int(count or 4), free=model.free | {"alpha"})
        case "G", _, [alpha] if 1 <= int(count or 4) <= 32:
            return replace(model, categories=int(count or 4), alpha=alpha)
        case "I" | "IO", "", []:
            return replace(model, invariant=0.1, free=model.free | {"invariant"})
        case "I" | "IU", "", [share] if share < 1:
            return replace(model, invariant=share)
        case "F" | "FC", "", []:
            return replace(model, free=fixed, counted=True)
        case "FO", "", []:
            return replace(model, free=model.free | {"frequencies"})
        case "FE", "", []:
            return replace(model, frequencies=np.full(states, 1 / states), free=fixed)
        case "FU", "", _ if len(values) == states:
            return replace(model, frequencies=np.array(values) / sum(values), free=fixed)
    raise ValueError


def _numbers(text: str | None) -> list[float]:
    values = [] if text is None else [float(value) for value in text.split("/")]
    if not all(0 < value < np.inf for value in values):
        raise ValueError
    return values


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
