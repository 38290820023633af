"""A substitution model as the inference programs want it spelled."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from treemend.native.arrays import Floats
from treemend.sequences.catalogue import DNA_MATRICES
from treemend.sequences.model_names import Term, parse_model, terms_of
from treemend.sequences.substitution import SubstitutionModel

_BUILT_IN = ("JTT", "WAG", "LG")  # Other protein matrices differ between versions of raxml-ng.
_RAREST = 1e-5  # raxml-ng fails on a state that is rarer, and yet is in the data.


def for_raxml(name: str, folder: Path) -> str:
    """Spelled from the model as we read it, since raxml-ng reads far fewer names. `folder` is for a matrix."""
    head, model = terms_of(name)[0], parse_model(name)
    plain = parse_model(head.text)
    return "+".join(filter(None, [_matrix(head, plain, folder), _frequencies(model, plain), *_rates(model)]))


def _matrix(head: Term, model: SubstitutionModel, folder: Path) -> str:
    if dna := DNA_MATRICES.get(head.word):
        return "GTR" + _braces(model.exchange) if head.braces else dna.in_raxml
    if head.word in _BUILT_IN:
        return head.word
    upper = np.zeros((20, 20))
    upper[np.triu_indices(20, 1)] = model.exchange
    (folder / "matrix").write_text(_joined([*upper.T[np.tril_indices(20, -1)], *_not_rare(model.frequencies)], " "))
    return f"PROTGTR{{{folder / 'matrix'}}}"


def _frequencies(model: SubstitutionModel, plain: SubstitutionModel) -> str:
    if model.counted or "frequencies" in model.free:
        return "FC" if model.counted else "FO"
    if not np.ptp(model.frequencies):
        return "FE"
    return "" if (model.frequencies == plain.frequencies).all() else "FU" + _braces(_not_rare(model.frequencies))


def _rates(model: SubstitutionModel) -> list[str]:
    invariant = "I" if "invariant" in model.free else "I" + _braces([model.invariant]) if model.invariant else ""
    if model.categories == 1:
        return [invariant]
    if model.speeds is None or model.weights is None:
        return [invariant, f"G{model.categories}" + _braces([model.alpha]) * ("alpha" not in model.free)]
    fixed = _braces(model.speeds) + _braces(model.weights)
    return [invariant, f"R{model.categories}" + fixed * ("speeds" not in model.free)]


def _not_rare(frequencies: Floats) -> Floats:
    return (raised := np.maximum(frequencies, _RAREST)) / raised.sum()


def _braces(values: Iterable[float]) -> str:
    return "{" + _joined(values, "/") + "}"


def _joined(values: Iterable[float], between: str) -> str:
    return between.join(f"{value:.10g}" for value in values)
