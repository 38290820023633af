"""Takes the config's `simulation`. Gives a species tree, and families with their true histories."""


rule simulate_species_tree:
    """Draw a Yule tree of height 1."""
    output:
        species=work("species/simulated.pkl"),
    log:
        logs("simulate_species_tree.log"),
    params:
        code=CODE,
        config=from_config("seed"),
        species=lambda wildcards: PLANS[wildcards.run].config["simulation"]["species"],
    conda:
        PYTHON
    script:
        "../../scripts/simulate_species_tree.py"


rule simulate_families:
    """Evolve gene trees by birth and death, and sequences along them."""
    input:
        species=known_species_tree,
    output:
        families=work("simulated/{batch}.pkl"),
    log:
        logs("simulate_families/{batch}.log"),
    params:
        code=CODE,
        config=from_config("simulation", "seed"),
        batches=batch_limits,
    conda:
        "../../envs/seq-gen.yaml"
    script:
        "../../scripts/simulate_families.py"
