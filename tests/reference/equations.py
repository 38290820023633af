"""The equations of docs/model.md, a line each, for an ODE solver. It knows no cells, rules or scales.

A tree is nested pairs of species. Each quantity is an array of rows: E, then P of each clade, then Q of each clade.
Its last axis is for `marks`, which weigh the events that show, so that slopes in them are expected counts.
"""

import numpy as np
from scipy.integrate import solve_ivp

from reference.undated_process import early_shares, unrelated


class Equations:
    def __init__(self, model, rates, trees, marks=None):
        """`marks` is by duplication, donor and recipient, then by branch."""
        species, tree = model.species, model.species.tree
        self.species, self.splits, self.missing, self.rates = species, model.splits, model.missing, rates
        self.is_dated, self.marks = model.name == "dtl-dated", np.ones((3, tree.size, 1)) if marks is None else marks
        self.number = {None: 0}  # The parts of a gene have no probability.
        self.whole = list(map(self._numbered, trees))
        pairs = [clade if isinstance(clade, tuple) else (None, None) for clade in self.number]
        self.a, self.b = np.array([[self.number[part] for part in pair] for pair in pairs]).T

        factors = np.ones((tree.size, 4)) if model.factors is None else model.factors
        self.birth, self.send, self.death = rates.of_events[:, None] * factors.T[:3]
        self.send[-1], self.uptake, length = 0, factors[:, 3], tree.length[:-1]
        self.length = np.append((1 - rates.evenness) * length + rates.evenness * length.mean(), rates.root_length)
        self.early, self.by_slice = early_shares(species), {}
        self.polyploidies, self.joined = model.polyploidies, {}  # Undated only, and one on a branch
        if self.splits:
            self.freed = self.birth * self.splits.leaving
            self.birth = self.birth * self.splits.crowding * (1 - self.splits.leaving)
            self.send, self.death = self.send * self.splits.crowding, self.death * self.splits.crowding

    def probabilities(self):
        """Of each tree, with its genes told apart, given that a family has a gene."""
        shape = self.species.tree.size, 1 + 2 * len(self.a), self.marks.shape[2]
        self.top, self.summed, before = np.zeros(shape), np.zeros(shape), np.inf
        while np.abs(np.log(self.summed + 1e-300) - before).max() > 1e-5:  # Undated, each branch depends on all.
            before, self.entry = np.log(self.summed + 1e-300), {}
            self._climb()
            if (self.is_dated and not self.rates.unsampled_share) or not (self.send.any() or self.polyploidies):
                break
        share = self.rates.root_origin
        start = share * self._entry(shape[0] - 1) + (1 - share) * self.summed.sum(axis=0) / self.length.sum()
        return self._rows(start)[1][self.whole] / (1 - start[0])

    def _numbered(self, clade):
        for part in clade if isinstance(clade, tuple) else ():
            self._numbered(part)
        return self.number.setdefault(clade, len(self.number))

    def _rows(self, values):
        return values[0], values[1 : 1 + len(self.a)], values[1 + len(self.a) :]

    def _change(self, x, own, direct, returning, reach):
        """Going back in time on branch x. `direct` and `returning` are means over the recipients."""
        shares = np.array([1 - self.rates.unsampled_share, self.rates.unsampled_share * reach])
        elsewhere = (shares[0] * direct + shares[1] * returning) / shares.sum()
        (E, P, Q), (far_E, _, far_Q) = self._rows(own), self._rows(elsewhere)
        birth, send, death, a, b = self.birth[x], self.send[x] * shares.sum(), self.death[x], self.a, self.b
        far_Q = self.marks[1, x] * far_Q
        decay = birth + send + death - 2 * birth * E - send * far_E
        forks = 2 * birth * self.marks[0, x] * P[a] * P[b] + send * (P[a] * far_Q[b] + far_Q[a] * P[b])
        return np.vstack(
            [
                death - (birth + send + death) * E + birth * E**2 + send * E * far_E,
                -decay * P + forks + send * E * far_Q,
                -decay * Q + forks,
            ]
        )

    def _mean(self, x, weights, values, lengths):
        """Over recipients, of which each has a weight, and its values summed over a length."""
        ages, lca, total, mass = self.species.ages, self.species.lca, 0 * self.top[0], 1e-300
        for (y, weight), own, length in zip(weights, values, lengths, strict=True):
            weight = weight * self.uptake[y] * np.exp(-2 * self.rates.distance_decay * ages[lca[x, y]])
            total, mass = total + weight * np.vstack([own[:1], self.marks[2, y] * own[1:]]), mass + weight * length
        return total / mass

    def _anywhere(self, x, others):
        return self._mean(x, [(y, 1) for y in others], self.summed[others], self.length[others])

    def _undated_direct(self, x):
        odds, shares, others = self.rates.timeliness, self.early[x], self.early[x].nonzero()[0]
        means = self.summed[others] / self.length[others, None, None]
        timely = self._mean(x, [(y, shares[y]) for y in others], means, np.ones(len(others)))
        share = odds / (1 + odds) * shares.sum()
        return share * timely + (1 - share) * self._anywhere(x, unrelated(self.species, x))

    def _returning(self, x, time):
        """Through the unsampled. With dates, a time is the middle of a slice."""
        if not self.is_dated:
            return self._anywhere(x, [y for y in range(len(self.length)) if self.species.lca[x, y] != y])
        later = [(y, then) for y, then in self.by_slice if y != x and then <= time and self.rates.absence]
        weights = [(y, np.exp((then - time) / self.rates.absence)) for y, then in later]
        return self._mean(x, weights, *([self.by_slice[one][part] for one in later] for part in (0, 1)))

    def _reach(self, x, time):
        ages, lengths = self.species.ages, self.species.tree.length[:-1]
        middles = np.append(ages[:-1] + lengths / 2, 0)
        return (time if self.is_dated else middles[x]) / np.average(middles[:-1], weights=lengths)

    def _climb(self):
        tree, begun, time = self.species.tree, set(), 0
        halves = 2 if self.polyploidies else 1
        spans = [([x], self.length[x] / halves) for x in range(tree.size) for _ in range(halves)]
        if self.is_dated:
            ages, times = self.species.ages, np.unique(self.species.ages.round(9))
            living = [[x for x in range(tree.root) if ages[x] < t + 1e-6 < ages[tree.parent[x]]] for t in times[:-1]]
            spans[:-1] = zip(living, np.diff(times), strict=True)
        for branches, duration in spans:
            if self.polyploidies and branches[0] in begun:
                self.top[branches[0]] = self._midway(branches[0], self.top[branches[0]].copy())
            for x in sorted(set(branches) - begun):
                self.top[x], self.summed[x] = self._foot(x), 0
            begun, middle, time = begun | set(branches), time + duration / 2, time + duration
            start = np.array([self.top[branches], self.summed[branches]])
            given = {
                x: (self.is_dated or self._undated_direct(x), self._returning(x, middle), self._reach(x, middle))
                for x in branches
            }
            found = solve_ivp(self._changes, (0, duration), start.ravel(), args=[given], rtol=1e-7, atol=1e-15)
            self.top[branches], self.summed[branches] = found.y[:, -1].reshape(start.shape)
            for x, before in zip(branches, start[1], strict=True):
                self.by_slice[x, middle] = self.summed[x] - before, duration

    def _changes(self, _, flat, given):
        now, changes = dict(zip(given, flat.reshape(2, len(given), *self.top.shape[1:])[0], strict=True)), []
        for x, (direct, returning, reach) in given.items():
            if self.is_dated:
                others = [y for y in now if y != x]
                direct = self._mean(x, [(y, 1) for y in others], [now[y] for y in others], np.ones(len(others)))
            changes.append(self._change(x, now[x], direct, returning, reach))
        return np.ravel([changes, list(now.values())])

    def _foot(self, x):
        if x < self.species.tree.leaves:
            seen = [(1 - self.missing[x]) * (clade == x) for clade in self.number]
            return np.array([self.missing[x], *seen, *seen])[:, None]
        own = self._parted(*map(self._entry, self.species.children[x]))
        return self.splits.usual[x] * own + self._other_splits(x) if self.splits else own

    def _midway(self, x, values):
        """Past the genomes that leave a branch, and then past its own polyploidy."""
        crowding, leaving = (self.splits.crowding[x], self.splits.leaving[x]) if self.splits else (1, 0)
        for event in self.polyploidies:
            for name in (name for name, donor in event.donors(self.species).items() if donor == x):
                odds, copy = crowding * getattr(event, name), self.joined.get(event.branch, 0 * values)
                values = (values + odds * self._parted(values, copy)) / (1 + odds)
        for event in (event for event in self.polyploidies if event.branch == x):
            self.joined[x], share = values, crowding * (1 - leaving)
            chance = share * event.paired / (1 + max(share, 1) * event.paired)
            values = (1 - chance) * values + chance * self._pair(x, values, event.late, event.lingering)
        return values

    def _pair(self, x, apart, odds, later):
        below = [self._pair(y, self.top[y], later, later) for y in self._children(x) if odds]
        return (
            (self._parted(apart, apart) + odds * self._parted(*below)) / (1 + odds)
            if below
            else self._parted(apart, apart)
        )

    def _parted(self, left, right):
        """A speciation."""
        (E1, P1, Q1), (E2, P2, Q2) = self._rows(left), self._rows(right)
        forks = P1[self.a] * P2[self.b] + P1[self.b] * P2[self.a]
        return np.vstack([E1 * E2, forks + P1 * E2 + E1 * P2, forks + Q1 * E2 + E1 * Q2])

    def _other_splits(self, clade):
        own = self.splits.clade == clade
        pairs = zip(self.splits.weight[own], self.splits.parts[own], strict=True)
        return sum(weight * self._parted(*map(self._entry, parts)) for weight, parts in pairs)

    def _entry(self, clade):
        """Just above a branch, or in a stray clade. With sorting, new copies can join there."""
        tree, splits = self.species.tree, self.splits
        if not splits:
            return self.top[clade]
        if clade not in self.entry:
            is_stray = clade >= tree.size
            below = self._other_splits(clade) if is_stray else self.top[clade]
            populations = [splits.node[clade]] if is_stray else {clade, tree.parent[clade]} - {-1}
            joining = {y: splits.joining[x] * self._free(y) for x in populations for y in self._children(x)}
            copies, odds = sum(joining.values())
            heirs = sum(joining[y][0] for y in joining if not is_stray and y != self.species.sister[clade])
            (free_E, free_P, _), found = self._rows(copies), below
            E = below[0] / (1 + odds[0] - free_E)
            below = below + np.vstack([0 * E, (E * heirs + 0 * below)[1:]])
            for _ in self.number:
                P = self._rows(found)[1]
                forks = P[self.a] * free_P[self.b] + P[self.b] * free_P[self.a]
                found = (below + np.vstack([0 * free_E, forks, forks])) / (1 + odds - free_E)
            self.entry[clade] = found
        return self.entry[clade]

    def _children(self, x):
        return [y for y in self.species.children[x] if y >= 0]

    def _free(self, x):
        """The new copies that reach a branch's top as free lineages: their values, and their expected number."""
        own = self.freed[x] * np.array([self.summed[x], np.full_like(self.summed[x], self.length[x])])
        for event in (event for event in self.polyploidies if event.branch == x and x in self.joined):
            kept = self.splits.leaving[x] * event.paired / (1 + event.paired)
            own = own + kept * np.array([self.joined[x], np.ones_like(self.joined[x])])
        return own + self.splits.passing[x] * sum(map(self._free, self._children(x)))
