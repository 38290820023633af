"""A family as the fits of rates see it."""

from dataclasses import replace

from treemend.correct.problem import Problem
from treemend.methods.method import Method
from treemend.methods.steps import STEPS, function_at
from treemend.native.arrays import Floats
from treemend.pooled.varying import Variation, own_factors
from treemend.reconcile.likelihood.kernels.clades import Clades, Families, clades_of
from treemend.refine.polytomies import made_binary
from treemend.trees.joins import joins_of
from treemend.trees.sample import TreeSample


def clades_for_rates(problem: Problem, method: Method) -> Clades:
    """Its sample if it has one, and else its present tree with all roots."""
    assert method.pooled_step is not None
    if problem.clades:
        return problem.clades
    if problem.drawn:  # Rates from the one tree would favour that tree's events in all the others.
        joins = joins_of(TreeSample.of(problem.drawn).parents, any_root=not problem.setting.keep_root)
        return clades_of(joins, problem.species)
    alone = replace(problem, notes=[])
    ((clades, _),) = function_at(STEPS[method.pooled_step].ensemble)(replace(alone, tree=made_binary(alone)))
    return clades


def with_own_factors(
    problem: Problem, method: Method, fit: Variation | None, is_final: bool
) -> tuple[Problem, Floats | None]:
    """With the clades and the grid that it needs. Then the factors' intervals, if any. Notes the likelihood."""
    if fit is None:
        return problem, None
    model, found = problem.setting.gene_model, None
    clades = problem.clades or model.pruned(problem.rates, [clades_for_rates(problem, method)])[0]
    kept = clades if STEPS[str(method.pooled_step)].keeps_clades else None
    problem = replace(
        problem, clades=kept, cuts=problem.cuts if problem.clades else model.cuts_for(problem.rates, clades)
    )
    if fit.family_prior is not None:
        factors, found = own_factors(problem.gene_model, fit, clades, problem.factors, is_final)
        problem = replace(problem, factors=factors)
    if is_final or not method.has_likely_events:
        score = problem.gene_model.log_likelihood_in(problem.process, Families.one(clades), 0, 1)[0]
        problem.figures["reconciliation_log_likelihood"] = round(float(score), 4)
    return problem, found
