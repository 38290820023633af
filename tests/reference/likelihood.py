"""Felsenstein's pruning, in logarithms and double precision, with SciPy's matrix exponential."""

import numpy as np
from scipy.linalg import expm
from scipy.special import logsumexp


def rate_matrix(model):
    states = len(model.frequencies)
    matrix = np.zeros((states, states))
    matrix[np.triu_indices(states, 1)] = model.exchange
    matrix = (matrix + matrix.T) * model.frequencies
    matrix -= np.diag(matrix.sum(axis=1))
    return matrix / -(np.diag(matrix) @ model.frequencies)


def site_log_likelihoods(alignment, model, tree):
    """Any letter outside the alphabet allows every state."""
    alphabet, matrix = np.frombuffer(model.alphabet.encode(), np.uint8), rate_matrix(model)
    allowed = alignment.letters[:, :, None] == alphabet
    allowed |= ~allowed.any(axis=2, keepdims=True)
    terms = []
    for rate in model.rates:
        vectors, scale = np.ones((tree.size, alignment.sites, len(alphabet))), np.zeros(alignment.sites)
        vectors[: tree.leaves] = allowed
        for node, parent in enumerate(tree.parent[:-1]):
            vectors[parent] *= vectors[node] @ expm(matrix * rate * tree.length[node]).T
            largest = vectors[parent].max(axis=1)
            vectors[parent] /= largest[:, None]
            scale += np.log(largest)
        terms.append(np.log(vectors[-1] @ model.frequencies * (1 - model.invariant) / model.categories) + scale)
    shared = allowed.all(axis=0)
    with np.errstate(divide="ignore"):
        terms.append(
            np.log(model.invariant * (shared @ model.frequencies) * np.isin(shared.sum(axis=1), [1, len(alphabet)]))
        )
    return logsumexp(terms, axis=0)
