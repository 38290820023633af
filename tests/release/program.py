"""Written for version 0.1.0, which printed printed.txt. Neither may be edited."""

import treemend

species = treemend.read_species_tree("species.nwk", outgroup=())
family = treemend.read_family("trees/actin.nwk", species, gene_map=None, name="mine", seed=2, unknown_genes="fail")
print(family.name, len(family.genes), isinstance(family, treemend.Family), isinstance(species, treemend.SpeciesTree))
for result in (family.reconcile(model="dl"), family.correct("nni", costs={"transfer": 2.5})):
    print(result.summary[["status", "cost", "duplications", "transfers", "losses"]].tolist())
    print(result.events[["event", "species", "recipient", "node", "transferred", "support"]].to_csv())
    print(result.orthologs[["gene_a", "gene_b", "support"]].to_csv())
    print(result.newick, len(result.recphyloxml), result.to_biopython().count_terminals())
    result.draw("family.svg")
try:
    treemend.read_family("(x,y);", species)
except treemend.InputError:
    print(isinstance(result, treemend.Result))
