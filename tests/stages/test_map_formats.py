"""Maps as ASTRAL, OrthoFinder and the pangenome programs write them."""

import pytest

from stages.one_family import NAMELESS, OWNERS, ROWS, SHAPE, fasta, is_the_family
from treemend.errors import InputError
from treemend.io.formats.gene_map import read_gene_map

ROARY = "Gene,Non-unique Gene name,Annotation,No. isolates,No. sequences,Avg sequences per isolate,Genome Fragment,"
ROARY += "Order within Fragment,Accessory Fragment,Accessory Order with Fragment,QC,Min group size nuc,"
ROARY += "Max group size nuc,Avg group size nuc"
GENOMES = "Homo_sapiens,Pan,S1,S10"
TABBED = GENOMES.replace(",", "\t")
MAPS = {
    "astral": "Homo_sapiens:v\nPan: w\nS1:x\nS10:y, z\n",
    "astral, all in pairs": "Homo_sapiens:v,a\nPan:w,b\nS1:x,c\nS10:y,z\n",
    "astral's counts": "Homo_sapiens 1 v\nPan\t1\tw\nS1 1 x\nS10  2 y z\n",
    "roary": f'{ROARY},{GENOMES}\n"F","","a,\nb"{",1" * 11},"v","w","x","y\tz"\n',
    "ppanggolin": f'{ROARY},{GENOMES}\n"F","","a"{",1" * 11},"v","w","x","y" "z"\n',
    "panaroo": f"Gene,Non-unique Gene name,Annotation,{GENOMES}\nF,,a;b,v_len,w_pseudo,x;2_refound_7,y_len_stop;z\n",
    "pirate": f"allele_name\tgene_family\tthreshold\taverage_length(bp)\tcluster\tcluster_order\t{TABBED}\n"
    "F_1\tF\t50\t9\t1\t1\tv\t(w:a)\tx\ty;z\n",
    "hogs": f"HOG\tOG\tGene Tree Parent Clade\t{TABBED}\nN1.HOG0\tOG0\t-\tv\tw\tx\ty, z\n",
    "proteinortho": f"# Species\tGenes\tAlg.-Conn.\t{TABBED}\n4\t5\t1\tv\tw\t*\ty,z\n1\t1\t0\t*\t*\tx\t*\n",
}
BY_SPECIES_TREE = {
    "orthofinder 1": f"\t{TABBED}\nOG0\tv\tw\tx\ty, z\n",
    "genomes first": f"{GENOMES},Annotation,Gene\nv,w,x,y;z,v w,F\n",
    "files as columns": "My groups\ngroup_id,size,Homo_sapiens.faa,Pan.faa,S1.faa,S10.faa\n1,5,v,w,x,y z\n",
}


@pytest.mark.parametrize("form", [*MAPS, *BY_SPECIES_TREE])
def test_maps(read, form):
    files = {"my trees/F.nwk": NAMELESS, "map": (MAPS | BY_SPECIES_TREE)[form]}
    assert is_the_family(read(files, gene_map="map")["F"])


@pytest.mark.parametrize("form", MAPS)
def test_maps_without_a_species_tree(tmp_path, form):
    (tmp_path / "map").write_text(MAPS[form])
    pairs = read_gene_map(tmp_path / "map", None)
    assert set(OWNERS.items()) <= set(pairs)
    assert {species for _, species in pairs} == set(OWNERS.values())


def test_two_columns_with_colons_are_no_lists(read):
    genes = [f"{species}:{gene}" for gene, species in OWNERS.items()]
    files = {"map": "".join(f"{gene},{gene.partition(':')[0]}\n" for gene in genes)}
    assert is_the_family(read(files | {"my trees/F.nwk": SHAPE.format(*map(repr, genes))}, gene_map="map")["F"])


def test_panaroos_alignments_name_the_genome_first(read):
    files = {"map": MAPS["panaroo"], "al/F.aln.fas": fasta(f"_R_{one};0_{n}" for n, one in enumerate(OWNERS.values()))}
    family = read(files, {"species_tree": "species.nwk", "alignments": "al", "gene_map": "map"})["F"]
    assert (family.species.tolist(), family.alignment.sequences()) == ([0, 1, 2, 3, 3], ROWS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Pan 1 w\nS10 3 y z\n", "line 2: counts 3 genes of S10, and lists 2"),
        (f"Gene\t{TABBED}\nF\t1\t1\t0\t1\nG\t0\t1\t1\t1\n", "counts genes"),
        (f"Orthogroup\t{TABBED}\tTotal\nF\t1\t1\t1\t2\t5\nG\t0\t1\t1\t0\t2\n", "counts genes"),
        (MAPS["panaroo"].replace("a;b", "a,b"), "row of 'F' has more cells than the header"),
        (MAPS["panaroo"] + "G,,a,b,c,d,e,\n", "row of 'G' has more cells"),
        ("HOG\tOG\tGene Tree Parent Clade\ta\tb\nH\tO\tn0\tv\tw\n", r"columns \(a, b\) name no species"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=f"map.*{cause}"):
        read({"my trees/F.nwk": NAMELESS, "map": text}, gene_map="map")
