"""How a lineage crosses one cell, at rates that are constant within it.

The chance S = 1 − E that a gene leaves a descendant is solved exactly. A clade is known only by its values at the foot
and the top, and by its mean. What events within the cell add to it is its source:

    top = KEEP·foot + FORK·(the source of forks) + HOP·(that of transfers with loss)
    mean = MEAN·foot + OWN·(both sources)

FORK, HOP and OWN are scaled so that S, the sum over all clades, meets both equations. So the probabilities of all trees
add up to no more than 1 at any rates, and a fit gains nothing from a cell that is too coarse for its events.
"""

import math

from treemend.native.jit import inline

KEEP, FORK, HOP, MEAN, OWN, TOP_ALIVE, MEAN_ALIVE = range(7)  # The results of `crossing`. The last two are S.
Crossing = tuple[float, float, float, float, float, float, float]

_EARLY = (1 - 3**-0.5) / 2  # A mean is Gauss's, of the values at this time and at 1 less it.
_SATURATED = 8.0  # Past this, tanh is too near 1 for its distance to be of use.
_TINY = 1e-300


@inline
def crossing(alive: float, birth: float, death: float, escaping: float) -> Crossing:
    """From S at the foot, and the births, deaths and transfers with a descendant that a gene expects in the cell."""
    rates = birth, birth - death - escaping, escaping
    early_step, late_step = _step(rates, _EARLY), _step(rates, 1 - _EARLY)
    early, early_keep, early_rest = _after(alive, rates, early_step)
    late, late_keep, late_rest = _after(alive, rates, late_step)
    top, further, top_rest = _after(early, rates, late_step)
    mean_alive, mean = (early + late) / 2, (early_keep + late_keep) / 2
    forks, hops = (birth * mean_alive + escaping) * mean_alive, escaping * (1 - mean_alive)
    # A fork leaves a lineage that must cross the rest of the cell, and a hop does not.
    spared = mean * mean / max(early_keep * late_keep, _TINY)
    fork = (top_rest + further * early_rest) / max(forks + spared * hops, _TINY)
    own = (early_rest + late_rest) / 2 / max(forks + hops, _TINY)
    return early_keep * further, fork, spared * fork, mean, own, top, mean_alive


@inline
def _step(rates: tuple[float, float, float], time: float) -> tuple[float, float]:
    """The effective time and the determinant of the Möbius map that solves S' = escaping + growth·S − birth·S²."""
    birth, growth, escaping = rates
    speed = max(math.sqrt(growth * growth + 4 * birth * escaping) / 2, 1e-12)
    slope = math.tanh(min(speed * time, _SATURATED))
    return slope / speed, 1 - slope * slope


@inline
def _after(alive: float, rates: tuple[float, float, float], step: tuple[float, float]) -> tuple[float, float, float]:
    """S after the step; its slope in S before; and the rest of S beyond that slope's part, in positive terms alone."""
    (birth, growth, escaping), (time, determinant) = rates, step
    gain, crowding = 1 + growth * time / 2, birth * time * alive
    scale = 1 / (2 - gain + crowding)
    rest = gain * crowding * alive + escaping * time * (2 - gain + 2 * crowding)
    return (gain * alive + escaping * time) * scale, determinant * scale * scale, rest * scale * scale
