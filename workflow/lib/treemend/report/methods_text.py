"""A methods paragraph for a paper, and the works that it cites."""

from collections.abc import Collection, Iterator

from treemend.errors import listing
from treemend.io.schema import Config
from treemend.methods.method import Method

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
_PARSIMONY = {"dl": "", "dtl": " (Bansal et al. 2012)", "dtl-dated": " (Nguyen et al. 2012)"}


def methods_text(record: Config, with_sorting: Collection[str] = ()) -> tuple[str, list[str]]:
    """`record` is run.json, and `with_sorting` the methods that allowed for lineage sorting."""
    text = " ".join(_sentences(record, with_sorting))
    return text, [f"{authors}. {work}" for authors, work in _WORKS.items() if authors in text]


def _sentences(record: Config, with_sorting: Collection[str]) -> Iterator[str]:
    config, versions = record["config"], record["versions"]
    yield (
        f"Gene families were analysed with treemend {versions['treemend']} (seed {config['seed']}) on Snakemake "
        f"{versions['snakemake']} (Mölder et al. 2021)."
    )
    has_trees = "gene_trees" in config or "families_file" in config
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
    yield from (_method_sentence(Method(method)) for method in config["methods"])
    if with_sorting:
        yield (
            f"In {listing(sorted(with_sorting))}, incomplete lineage sorting was modelled by further splits of the "
            "species tree, with their probabilities under the multispecies coalescent."
        )
    if record.get("highways_tested"):
        yield "Pairs of branches were tested for an excess of transfers, with control of the false discovery rate."
    if "posterior" in config:
        yield "Duplication-loss histories were weighed under birth and death of genes (Doyon et al. 2012)."


def _method_sentence(method: Method) -> str:
    rule, config = method.weak_edges, method.config
    limits = [f"{name} below {value:g}" for name in ("support", "length") if (value := getattr(rule, name)) is not None]
    weak = f"edges with {' or '.join(limits)}" if limits else "all edges" if rule.everything else "no edges"
    steps = [_STEPS.get(step, f"treated by {step}").format(weak=weak, **method.options(step)) for step in method.steps]
    if method.has_likely_events:
        how = f"a probabilistic {_MODELS[config['model']]}, with rates that are given in rates.tsv"
        if by := config.get("rates_by"):
            how += f" and that vary by {' and '.join(by)} if there are ten families or more"
        how += ". The supports and expected numbers of events are averages over gene trees, roots and histories"
    else:
        events = ["duplication", "loss"] if config["model"] == "dl" else ["duplication", "transfer", "loss"]
        costs = ", ".join(f"{event} {float(config['costs'][event]):g}" for event in events)
        costs = "from each family's true history" if "costs_from_truth" in config else costs
        how = f"the {_MODELS[config['model']]}{_PARSIMONY[config['model']]} by parsimony (costs: {costs})"
    trees = "the true trees" if config.get("start") == "truth" else "trees"
    done, root = ", then ".join([*steps, "reconciled"]), config["root"].replace("keep", "given")
    return f"In method “{method.label}”, {trees} were {done} at their {root} root under {how}."
