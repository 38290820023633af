"""Written for the second release, which printed printed.txt. Neither may be edited."""

import treemend

family = treemend.read_family("../trees/actin.nwk", "../species.nwk", rates_by=[], lineage_sorting="none")
result = family.reconcile()
print(result.contents[["branch", "presence", "copies", "duplications", "losses", "originations"]].to_csv())
print(result.transfers[["donor", "recipient", "probability", "transfers"]].to_csv())
print(result.orthogroups[["level", "group", "gene"]].to_csv())
print(result.alternatives[["event", "species", "recipient", "support", "support_given_tree"]].to_csv())
likely = family.correct("marginal", lineage_sorting=0.2, missing_genes=0.05)
print(len(likely.samples), {"root_support", "sorted_nodes"} <= set(likely.summary.index))
print({"sorting", "arose_in", "support_given_tree"} <= set(likely.events), round(likely.contents.originations.sum(), 1))
