"""The runs that a config asks for: one, or a study's parts in each replicate."""

from dataclasses import replace
from pathlib import Path

from treemend.errors import InputError, listing, naming
from treemend.io.schema import Config, checked, schema
from treemend.plan.config import DATA_KEYS, FAMILY_KEYS, overlaid
from treemend.plan.plan import Plan, plan_run

REAL_PART = "real-data"
# Runs that agree on these have the same families, which are then made once.
_FAMILY_SETTINGS = [*DATA_KEYS, "outgroup", "unknown_genes", "simulation", "inference", "substitution_model"]
_FAMILY_SETTINGS += ["aligner", "burn_in", "sample_size", "batch_size", "seed"]


def plan_runs(given: Config, origin: str = "config", conda: bool = False, dry: bool = False) -> dict[str, Plan]:
    """By folder under results/. The first has the config's own name."""
    if "real_data" in given and not (isinstance(given.get("study"), dict) and "real" in given["study"]):
        raise InputError(f"{origin}: `real_data` is for a study with `study.real`. Elsewhere, give `gene_trees`.")
    if "study" not in given:
        plan = plan_run(given, origin, conda, dry)
        return {plan.config["name"]: plan}
    with naming(origin):
        parts = _parts(given)
    first = _cut_alike({part: plan_run(config, origin, conda, dry) for part, config in parts.items()})
    main, plans, makers = first["main"].config, dict[str, Plan](), dict[str, str]()
    for replicate in range(main["study"]["replicates"] if "simulation" in main else 1):
        for part, plan in first.items():
            if replicate and part == REAL_PART:
                continue
            run = f"{main['name']}/parts/{part}-{replicate + 1}" if plans else main["name"]
            config = plan.config | {"seed": plan.config["seed"] + replicate, "outputs": main["outputs"]}
            source = makers.setdefault(_families_of(config), run)
            plans[run] = replace(plan, config=config, part=part, is_first=not plans, source=source, hints=[])
    return plans


def _families_of(config: Config) -> str:
    return repr([config.get(key) for key in _FAMILY_SETTINGS])


def _cut_alike(parts: dict[str, Plan]) -> dict[str, Plan]:
    """Parts that may share their families must share their batches, and take the most that any of them needs."""
    kinds = {part: _families_of(plan.config | {"seed": 0}) for part, plan in parts.items()}
    finest = {kinds[part]: parts[part] for part in sorted(parts, key=lambda part: len(parts[part].batches))}
    return {
        part: replace(parts[part], batches=finest[kind].batches, fingerprints=finest[kind].fingerprints)
        for part, kind in kinds.items()
    }


def _parts(given: Config) -> dict[str, Config]:
    """Parts that vary what the user's own data replace are left out."""
    paper = given.get("at_paper_scale", {})
    if not isinstance(paper, dict):
        raise InputError("`at_paper_scale` must be a mapping of the keys that differ at `scale: paper`.")
    config = overlaid(given, paper) if given.get("scale") == "paper" else given.copy()
    config.pop("at_paper_scale", None)
    quick, parts = (checked(one["study"], schema()["properties"]["study"], "study")["parts"] for one in (given, config))
    parts = {name: changes for name, changes in parts.items() if changes is not False and quick.get(name) is not False}
    real = {REAL_PART: _on_real_data(config)} if "real_data" in config else {}
    if "species_tree" in config:
        parts = {name: changes for name, changes in parts.items() if "species" not in changes.get("simulation", {})}
    if has_families := any(key in config for key in FAMILY_KEYS):
        parts = {name: changes for name, changes in parts.items() if "simulation" not in changes}
    if config["study"]["summary"] == "unrooted-correction" and "scan" not in (config.get("species_search") or {}):
        raise InputError("the study `unrooted-correction` is made from `species_search.scan`. Add that key.")
    configs = {"main": config} | {name: overlaid(config, changes) for name, changes in parts.items()}
    if has_families:
        for one in configs.values():
            _without_simulation(one)
    return configs | real


def _on_real_data(config: Config) -> Config:
    """The files of `study.real` lie in the folder `real_data`."""
    folder, changes = Path(str(config["real_data"])).expanduser(), config["study"]["real"]
    files = {key: folder / str(changes[key]) for key in DATA_KEYS if key in changes}
    if missing := [str(changes[key]) for key, path in files.items() if not path.exists()]:
        raise InputError(
            f"`real_data` is {folder}, which has no {listing(missing)}. Give the data set's folder, "
            "or name your own files under `study.real`."
        )
    base = {key: value for key, value in config.items() if key not in (*DATA_KEYS, "outgroup")}
    _without_simulation(base)
    return overlaid(base, changes | {key: str(path) for key, path in files.items()})


def _without_simulation(config: Config) -> None:
    """Rates of the posterior that only repeat the simulation's are fitted instead."""
    rates, posterior = (config.pop("simulation", None) or {}).get("rates", {}), config.get("posterior")
    if isinstance(posterior, dict):
        simulated = {f"{event}_rate": rate for event, rate in rates.items()} | {"root_length": 0}
        config["posterior"] = {key: value for key, value in posterior.items() if simulated.get(key) != value}
    if "true_trees" not in config and isinstance(methods := config.get("methods"), list):
        config["methods"] = [one for one in methods if not isinstance(one, dict) or one.get("start") != "truth"]
