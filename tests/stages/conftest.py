import pytest

from running import write_files
from stages.one_family import CONFIG, SPECIES
from treemend.io.formats.gene_map import read_gene_map
from treemend.io.formats.names import NameIndex
from treemend.io.indexed_map import write_indexed
from treemend.plan.dataset import genome_map
from treemend.plan.plan import plan_run
from treemend.stages.read_families import read_families


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def families(files, base=CONFIG, **changes):
        write_files(tmp_path, {"species.nwk": SPECIES} | files)
        plan = plan_run(base | changes)
        path = genome_map(plan.config)
        gene_map = read_gene_map(path, NameIndex(plan.conventions.species)) if path else None
        scale, found = plan.conventions.support_scale, []
        # A run looks genes up on disk, and `check` in memory.
        for form in [gene_map, *([write_indexed(gene_map, tmp_path / "map.sqlite", "")] if gene_map else [])]:
            found.append(list(read_families(plan.entries, plan.conventions.naming_rule(form), scale, plan.config)))
        assert len({repr([(one.notes, one.species) for one in families]) for families in found}) == 1
        return {family.name: family for family in found[-1]}

    return families
