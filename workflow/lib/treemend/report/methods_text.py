"""A methods paragraph for a paper, and the works that it cites."""

from collections.abc import Iterator

from treemend.errors import listing
from treemend.io.schema import Config
from treemend.methods.method import Method
from treemend.methods.steps import STEPS
from treemend.report.comparison import with_other_trees
from treemend.results.folder import Results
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
    "Rambaut and Grassly 1997": "Seq-Gen: an application for the Monte Carlo simulation of DNA sequence evolution "
    "along phylogenetic trees. Comput Appl Biosci 13:235.",
    "Shimodaira 2002": "An approximately unbiased test of phylogenetic tree selection. Syst Biol 51:492.",
    "Szöllősi et al. 2013": "Efficient exploration of the space of reconciled gene trees. Syst Biol 62:901.",
}
_ENGINES = {"seq-gen": "Rambaut and Grassly 1997", "mafft": "Katoh and Standley 2013", "kalign": "Lassmann 2020"}
_ENGINES |= {"raxml-ng": "Kozlov et al. 2019", "veryfasttree": "Piñeiro et al. 2020"}
_STAGES = {"simulation": "Sequences were simulated", "alignment": "Sequences were aligned"}
_STAGES |= {"inference": "Gene trees were inferred"}
_STEPS = {
    "nni": "corrected by nearest-neighbour interchanges on {weak} (Nguyen et al. 2012)",
    "knni": "corrected by the best {k} or fewer interchanges on {weak} (Górecki and Eulenstein 2012)",
    "sh": "replaced by the cheapest tree found that the sequences do not reject at α = {alpha} (Bansal et al. 2015)",
    "amalgamate": "assembled at least cost from the clades of {sample} (David and Alm 2011)",
    "marginal": "weighed by the reconciliation likelihood among all that the clades of {sample} make "
    "(Szöllősi et al. 2013)",
    "joint": "corrected under the product of the sequence and reconciliation likelihoods (effort {effort:g})",
    "minnad": "refined for the fewest non-apparent duplications after collapsing {weak} (Lafond et al. 2014)",
    "mindl": "refined for the least duplication-loss cost after collapsing {weak}",
    "mindtl": "refined for the least cost after collapsing {weak}",
    "pushnad": "freed of non-apparent duplications by pushing by multifurcation (Lafond et al. 2014)",
}
_MODELS = {"dl": "duplication-loss model", "dtl": "undated duplication-transfer-loss model"}
_MODELS |= {"dtl-dated": "dated duplication-transfer-loss model"}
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
    if search.get("by") == "likelihood" or "species_rooting" in config:
        yield from (f"For the species tree, {words}." for words in _missing(config))
    for method, row in zip(map(Method, config["methods"]), results.rows("methods.tsv"), strict=True):
        if int(row["ok"]):
            yield _method_sentence(method, row, results)
        for rates in results.rows("rates.tsv", method=method.label, purpose=method.pooled_step or ""):
            yield from _model_sentences(method, rates) if int(row["ok"]) else ()
    if tested := record["highways_tested"]:
        yield (
            f"In {' and '.join(f'“{label}”' for label in tested)}, pairs of branches were tested for an excess of "
            "transfers, with control of the false discovery rate."
        )
    if "posterior" in config:
        yield "Duplication-loss histories were weighed under birth and death of genes (Doyon et al. 2012)."


def _method_sentence(method: Method, counts: Row, results: Results) -> str:
    """`counts` is its row of methods.tsv."""
    rule, config, done = method.weak_edges, method.config, int(counts["ok"])
    limits = [f"{name} below {value:g}" for name in ("support", "length") if (value := getattr(rule, name)) is not None]
    weak = f"edges with {' or '.join(limits)}" if limits else "all edges" if rule.everything else "no edges"
    sample = _sample(results.record["samples"].get(method.label, {}), done, results.record["config"])
    steps = [
        _STEPS.get(step, f"treated by {step}").format(weak=weak, sample=sample, **method.options(step))
        for step in method.steps
        if sample or not STEPS[step].uses_sample
    ]
    root = "given" if config["root"] == "keep" else "most probable" if method.has_likely_events else "cheapest"
    if method.has_likely_events:
        over = "gene trees, " * (method.label in with_other_trees(results)) + "roots and " * (root != "given")
        how = f"a probabilistic {_MODELS[config['model']]}. The supports and expected numbers of events are averages "
        how += f"over {over.replace('trees, ', 'trees and ') if root == 'given' else over}histories"
    else:
        events = ["duplication", "loss"] if config["model"] == "dl" else ["duplication", "transfer", "loss"]
        costs = ", ".join(f"{event} {float(config['costs'][event]):g}" for event in events)
        costs = "from each family's true history" if "costs_from_truth" in config else costs
        how = f"the {_MODELS[config['model']]}{_PARSIMONY[config['model']]} by parsimony (costs: {costs})"
    everyone = done + int(counts["skipped"]) + int(counts["failed"])
    families = f"{done:,}{f' of {everyone:,}' * (done < everyone)} {'family' if everyone == 1 else 'families'}"
    trees = "true trees" if config.get("start") == "truth" else "trees"
    work = ", then ".join([*steps, "reconciled"]) if steps else "taken as true, and reconciled"
    return f"In method “{method.label}”, the {trees} of {families} were {work} at their {root} root under {how}."


def _sample(sampled: dict[str, int], families: int, config: Config) -> str:
    """`sampled` counts the families by where their sample came from. Empty if none had one."""
    engine = config["inference"]["engine"]
    names = {"given": "a given tree sample", "bootstraps": f"bootstrap trees by {engine} ({_ENGINES.get(engine)})"}
    return " or ".join(
        names[kind] + f", for {count:,} of them," * (count < families) for kind, count in sampled.items()
    )


def _model_sentences(method: Method, rates: Row) -> Iterator[str]:
    """`rates` is its row of rates.tsv."""
    fixed = [f"{event} {rate:g}" for event, rate in method.config.get("rates", {}).items()]
    facts = [f"these rates were fixed: {', '.join(fixed)}"] * bool(fixed)
    if len(fixed) < 2 + (method.config["model"] != "dl"):
        varying = f", with factors for each {rates['rates_by'].replace(',', ' and ')}" * bool(rates["rates_by"])
        facts.append(f"the {'other ' * bool(fixed)}rates were fitted by their posterior density{varying}")
    if int(rates["fewest_genes"]) > 1:
        facts.append(f"the likelihood was conditioned on a family having at least {rates['fewest_genes']} genes")
    yield f"In that method, {'; '.join([*facts, *_missing(method.config)])}."
    if float(rates["population"] or 0):
        size = "fitted" if method.config["lineage_sorting"] == "auto" else "fixed"
        yield (
            "Incomplete lineage sorting was modelled by further splits of the species tree, with their probabilities "
            f"under the multispecies coalescent and a {size} population size of {rates['population']}."
        )
    elif rates["population"]:
        yield "Incomplete lineage sorting was tried, and was left out for lack of evidence."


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
