"""A methods paragraph for a paper, and the works that it cites."""

from collections import Counter
from collections.abc import Iterator

from treemend.errors import listing
from treemend.io.schema import Config
from treemend.methods.method import Method
from treemend.methods.steps import STEPS
from treemend.report.comparison import with_other_trees
from treemend.results.ages import evidence_for_ages
from treemend.results.findings import kept
from treemend.results.folder import Results
from treemend.results.processes import polyploidy_label
from treemend.results.table import Row

_WORKS = {
    "Bansal et al. 2012": "Efficient algorithms for the reconciliation problem with gene duplication, horizontal "
    "transfer and loss. Bioinformatics 28:i283.",
    "Bansal et al. 2015": "Improved gene tree error correction in the presence of horizontal gene transfer. "
    "Bioinformatics 31:1211.",
    "David and Alm 2011": "Rapid evolutionary innovation during an Archaean genetic expansion. Nature 469:93.",
    "Doyon et al. 2012": "An efficient method for exploring the space of gene tree/species tree reconciliations in a "
    "probabilistic framework. IEEE/ACM Trans Comput Biol Bioinform 9:26.",
    "Górecki and Eulenstein 2012": "Algorithms: simultaneous error-correction and rooting for gene tree "
    "reconciliation and the gene duplication problem. BMC Bioinformatics 13(Suppl 10):S14.",
    "Jacox et al. 2016": "ecceTERA: comprehensive gene tree-species tree reconciliation using parsimony. "
    "Bioinformatics 32:2056.",
    "Katoh and Standley 2013": "MAFFT multiple sequence alignment software version 7: improvements in performance "
    "and usability. Mol Biol Evol 30:772.",
    "Kozlov et al. 2019": "RAxML-NG: a fast, scalable and user-friendly tool for maximum likelihood phylogenetic "
    "inference. Bioinformatics 35:4453.",
    "Lafond et al. 2014": "Polytomy refinement for the correction of dubious duplications in gene trees. "
    "Bioinformatics 30:i519.",
    "Lassmann 2020": "Kalign 3: multiple sequence alignment of large data sets. Bioinformatics 36:1928.",
    "Morel et al. 2022": "SpeciesRax: a tool for maximum likelihood species tree inference from gene family trees "
    "under duplication, transfer, and loss. Mol Biol Evol 39:msab365.",
    "Mölder et al. 2021": "Sustainable data analysis with Snakemake. F1000Research 10:33.",
    "Nguyen et al. 2012": "Accounting for gene tree uncertainty improves gene tree accuracy as well as duplications, "
    "transfers and losses predictions. Algorithms in Bioinformatics (WABI 2012), p. 123.",
    "Piñeiro et al. 2020": "Very Fast Tree: speeding up the estimation of phylogenies for large alignments through "
    "parallelization and vectorization strategies. Bioinformatics 36:4658.",
    "Rabier et al. 2014": "Detecting and locating whole genome duplications on a phylogeny: a probabilistic approach. "
    "Mol Biol Evol 31:750.",
    "Rambaut and Grassly 1997": "Seq-Gen: an application for the Monte Carlo simulation of DNA sequence evolution "
    "along phylogenetic trees. Comput Appl Biosci 13:235.",
    "Shimodaira 2002": "An approximately unbiased test of phylogenetic tree selection. Syst Biol 51:492.",
    "Szöllősi et al. 2013": "Efficient exploration of the space of reconciled gene trees. Syst Biol 62:901.",
    "Szöllősi, Tannier et al. 2013": "Lateral gene transfer from the dead. Syst Biol 62:386.",
}
_ENGINES = {"seq-gen": "Rambaut and Grassly 1997", "mafft": "Katoh and Standley 2013", "kalign": "Lassmann 2020"}
_ENGINES |= {"raxml-ng": "Kozlov et al. 2019", "veryfasttree": "Piñeiro et al. 2020"}
_STAGES = {"simulation": "Sequences were simulated", "alignment": "Sequences were aligned"}
_STAGES |= {"inference": "Gene trees were inferred"}
_TRANSFERS = {
    "unsampled_share": "come through unsampled lineages (Szöllősi, Tannier et al. 2013)",
    "replacing_share": "replace a resident gene",
    "distance_decay": "favour close relatives",
}
_STEPS = {
    "nni": "corrected by nearest-neighbour interchanges on {weak} (Nguyen et al. 2012)",
    "knni": "corrected by the best {k} or fewer interchanges on {weak} (Górecki and Eulenstein 2012)",
    "sh": "replaced by the cheapest tree found that the sequences do not reject at α = {alpha} (Bansal et al. 2015)",
    "amalgamate": "assembled at least cost from the clades of a tree sample (David and Alm 2011)",
    "marginal": "weighed by the reconciliation likelihood among all that the clades of a tree sample make "
    "(Szöllősi et al. 2013)",
    "joint": "corrected under the product of the sequence and reconciliation likelihoods (effort {effort:g})",
    "minnad": "refined for the fewest non-apparent duplications after collapsing {weak} (Lafond et al. 2014)",
    "mindl": "refined for the least duplication-loss cost after collapsing {weak}",
    "mindtl": "refined for the least cost after collapsing {weak}",
    "pushnad": "freed of non-apparent duplications by pushing by multifurcation (Lafond et al. 2014)",
}
_MODELS = {"dl": "duplication-loss model", "dtl": "undated duplication-transfer-loss model"}
_MODELS |= {"dtl-dated": "dated duplication-transfer-loss model"}
# By the column of families.tsv that is filled for such a family
_CAVEATS = {
    "polytomies": "polytomies were resolved at least cost",
    "timed_out": "the search reached its time limit",
    "pruned_genes": "genes without a species were left out",
}
_PARSIMONY = {"dl": "", "dtl": " (Bansal et al. 2012)", "dtl-dated": " (Nguyen et al. 2012)"}


def methods_text(results: Results) -> tuple[str, list[str]]:
    """It goes by what the run did, which can be less than the config allowed."""
    text = " ".join(_sentences(results))
    return text, [f"{authors}. {work}" for authors, work in _WORKS.items() if authors in text]


def _sentences(results: Results) -> Iterator[str]:
    record = results.record
    config, versions = record["config"], record["versions"]
    yield (
        f"Gene families were analysed with treemend {versions['treemend']} (seed {config['seed']}) on Snakemake "
        f"{versions['snakemake']} (Mölder et al. 2021)."
    )
    has_trees = not config.keys().isdisjoint(("gene_trees", "families_file", "orthofinder"))
    for stage, words in (_STAGES | ({"inference": "Missing gene trees were inferred"} if has_trees else {})).items():
        if engine := record["engines"].get(stage):
            work = _ENGINES.get(engine.split()[0])
            yield f"{words} with {engine} ({work})." if work else f"{words} with treemend."
    if models := record["substitution_models"]:
        model = f"one of {listing(models)}" if len(models) > 1 else models[0]
        yield f"The substitution model was {model}, with its parameters fitted on each family's input tree."
    if (search := config.get("species_search", {})).get("by") == "likelihood":
        yield (
            "The species tree maximised the gene families' likelihood under birth and death of genes, in a search that "
            "started from a distance tree (Morel et al. 2022)."
        )
    elif search:
        yield (
            f"The species tree minimised the total duplication-loss cost after up to {search['k']} interchanges in "
            "each gene tree (Górecki and Eulenstein 2012)."
        )
    if "species_rooting" in config:
        yield (
            "The species tree was rooted by the gene families' likelihood, with rates and branch lengths fitted for "
            "each root, and the roots were compared by the approximately unbiased test (Shimodaira 2002)."
        )
    if "species_dating" in config:
        scale = f"ages given for {len(given)} clades" if (given := config["species_dating"].get("ages")) else "its root"
        yield (
            f"The species tree was dated relative to {scale} by Markov chain Monte Carlo under relaxed clocks, from "
            f"{_and(evidence_for_ages(results) or ['its shape alone'])}. Its median ages were then taken as true."
        )
    if search.get("by") == "likelihood" or config.keys() & {"species_rooting", "species_dating"}:
        yield from (f"For the species tree, {words}." for words in _missing(config))
    succeeded = results.rows("families.tsv", status="ok")
    affected = Counter((row["method"], column) for row in succeeded for column in _CAVEATS if row[column])
    for method, row in zip(map(Method, config["methods"]), results.rows("methods.tsv"), strict=True):
        yield from _method_sentences(method, row, results) if int(row["ok"]) else ()
        for column, words in _CAVEATS.items():
            if count := affected[method.label, column]:
                yield f"In {_families(count)}, {words}."
    if tested := [f"“{label}”" for label in record["highways_tested"]]:
        yield (
            f"In {_and(tested)}, pairs of branches were tested for an excess of transfers, with control of the false "
            "discovery rate."
        )
    if results.functions:
        yield (
            "Each functional category's events for a gene were compared with those of families of the same size, in a "
            "negative binomial regression, with control of the false discovery rate."
        )
    if checked := [f"“{label}”" for label in results.labels if results.any_rows("adequacy.tsv", label)]:
        yield f"In {_and(checked)}, the model's adequacy was checked against families simulated from its fit."
    if "posterior" in config:
        yield (
            "The duplication-loss histories of the resulting trees were also weighed under birth and death of genes "
            "(Doyon et al. 2012)."
        )


def _and(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _families(count: int) -> str:
    return f"{count:,} famil{'y' if count == 1 else 'ies'}"


def _method_sentences(method: Method, counts: Row, results: Results) -> Iterator[str]:
    """`counts` is its row of methods.tsv."""
    config, sampled, done = method.config, results.record["samples"].get(method.label, {}), int(counts["ok"])
    steps = [step for step in method.steps if sampled or not STEPS[step].uses_sample]
    everyone = done + int(counts["skipped"]) + int(counts["failed"])
    trees = f"{'true ' * (config.get('start') == 'truth')}trees of {f'{done:,} of ' * (done < everyone)}"
    work = ", then ".join([*(_step(method, step) for step in steps), "reconciled"])
    root = "given" if config["root"] == "keep" else "most probable" if method.has_likely_events else "cheapest"
    yield (
        f"In method “{method.label}”, the {trees}{_families(everyone)} were {'taken as true, and ' * (not steps)}{work}"
        f" at their {root} root under {_event_model(method)}."
    )
    if sampled:
        yield _sample_sentence(sampled, done, results.record["config"]["inference"])
    if method.has_likely_events:
        over = ["gene trees"] * (method.label in with_other_trees(results)) + ["roots"] * (root != "given")
        yield f"The supports and expected numbers of events are averages over {_and([*over, 'histories'])}."
    if method.has_likely_events or method.pooled_step in steps:
        (rates,) = results.rows("rates.tsv", method=method.label, purpose=str(method.pooled_step))
        yield from _model_sentences(method, rates)
        yield from _polyploidy_sentences(method, results)


def _step(method: Method, step: str) -> str:
    rule = method.weak_edges
    limits = [f"{name} below {value:g}" for name in ("support", "length") if (value := getattr(rule, name)) is not None]
    weak = f"edges with {' or '.join(limits)}" if limits else "all edges" if rule.everything else "no edges"
    return _STEPS.get(step, f"treated by {step}").format(weak=weak, **method.options(step))


def _events(method: Method) -> list[str]:
    return ["duplication", "loss"] if method.config["model"] == "dl" else ["duplication", "transfer", "loss"]


def _event_model(method: Method) -> str:
    config = method.config
    if method.has_likely_events:
        return f"a probabilistic {_MODELS[config['model']]}"
    costs = ", ".join(f"{event} {float(config['costs'][event]):g}" for event in _events(method))
    costs = "from each family's true history" if "costs_from_truth" in config else costs.replace("inf", "infinite")
    work = " with unsampled lineages (Jacox et al. 2016)" if method.allows_unsampled else _PARSIMONY[config["model"]]
    return f"the {_MODELS[config['model']]}{work} by parsimony (costs: {costs})"


def _sample_sentence(sampled: dict[str, int], families: int, inference: Config) -> str:
    """`sampled` counts the families by where their sample came from."""
    engine = inference["engine"]
    names = {"given": "was given", "bootstraps": f"was of bootstrap trees by {engine} ({_ENGINES.get(engine)})"}
    parts = [f"{names[kind]} for {_families(count)}" for kind, count in sampled.items()]
    others = families - sum(sampled.values())
    rest = f", and {_families(others)} had none and passed unchanged through the step that uses it"
    return f"The sample {_and(parts)}{rest * bool(others)}."


def _model_sentences(method: Method, rates: Row) -> Iterator[str]:
    """`rates` is its row of rates.tsv."""
    given, facts = method.config.get("rates", {}), []
    if fixed := [f"{event} at {given[event]:g}" for event in _events(method) if event in given]:
        facts.append(f"the rate of {_and(fixed).replace(' at ', ' was fixed at ', 1)}")
    if free := [event for event in _events(method) if event not in given]:
        varying = f", with factors for each {rates['rates_by'].replace(',', ' and ')}" * bool(rates["rates_by"])
        facts.append(f"{_and(free)} had {'rates' if free[1:] else 'a rate'} fitted by posterior density{varying}")
    if int(rates["fewest_genes"]) > 1:
        facts.append(f"the likelihood allowed for families of under {rates['fewest_genes']} genes having been left out")
    where = "that model" if method.has_likely_events else "the reconciliation likelihood, but not in the parsimony"
    yield f"In {where}, {'; '.join([*facts, *_missing(method.config)])}."
    if kinds := [words for column, words in _TRANSFERS.items() if float(rates[column] or 0)]:
        yield f"Transfers there could {_and(kinds)}."
    if float(rates["population"] or 0):
        size = "fitted" if method.config["lineage_sorting"] == "auto" else "fixed"
        yield (
            "Incomplete lineage sorting was modelled there by further splits of the species tree, with their "
            f"probabilities under the multispecies coalescent and a {size} population size of {rates['population']}."
        )
    elif rates["population"]:
        yield "Incomplete lineage sorting was tried, and was left out for lack of evidence."


def _polyploidy_sentences(method: Method, results: Results) -> Iterator[str]:
    rows = [*results.rows("polyploidies.tsv", method=method.label)]
    if any(row["gain"] for row in rows):
        how = "sought on all branches" if method.config["polyploidy"] == "auto" else "named beforehand"
        yield (
            f"Whole-genome duplications and hybrids were {how}, and tested by likelihood ratio against each branch's "
            "own rates of duplication and transfer, at a false discovery rate of 5%."
        )
    if events := [f"{results.shown(row['branch'])} ({polyploidy_label(row, results.names)})" for row in kept(rows)]:
        yield f"The model had polyploidy (Rabier et al. 2014) on {_and(events)}."


def _missing(config: Config) -> list[str]:
    """Of a run or of a method."""
    shares = config.get("missing_genes", 0)
    if isinstance(shares, str):
        return ["each genome was taken to lack the share of its genes that a table gave"]
    if not isinstance(shares, dict):
        return [f"each genome was taken to lack {100 * shares:.3g}% of its genes"] * bool(shares)
    if not (lacking := [100 * share for share in shares.values() if share]):
        return []
    genomes = f"{len(lacking)} genomes were" if len(lacking) > 1 else "one genome was"
    span = " to ".join(dict.fromkeys(f"{share:.3g}%" for share in (min(lacking), max(lacking))))
    return [f"{genomes} taken to lack {span} of {'their' if len(lacking) > 1 else 'its'} genes"]
