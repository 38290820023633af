"""A family as the fits of rates see it."""

from dataclasses import replace

from treemend.correct.problem import Problem
from treemend.genomes.varying import Variation, own_factors
from treemend.methods.method import Method
from treemend.methods.steps import STEPS, function_at
from treemend.native.arrays import Floats
from treemend.reconcile.likelihood.clades import Clades
from treemend.refine.polytomies import made_binary


def clades_for_rates(problem: Problem, method: Method) -> Clades:
    """Its present tree with all roots, or for `marginal` its sample."""
    assert method.pooled_step is not None
    alone = replace(problem, notes=[], drawn=[])
    ((clades, _),) = function_at(STEPS[method.pooled_step].ensemble)(replace(alone, tree=made_binary(alone)))
    return clades


def with_own_factors(problem: Problem, method: Method, fit: Variation | None) -> tuple[Problem, Floats | None]:
    """With their intervals, if rates vary by family."""
    if fit is None or fit.family_prior is None:
        return problem, None
    factors, found = own_factors(problem.setting.gene_model, fit, clades_for_rates(problem, method), problem.factors)
    return replace(problem, factors=factors), found
