"""One batch's share of the tables, for one method."""

from collections.abc import Collection, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from treemend.results.family_tables import FAMILY_TABLES, ancestor_line
from treemend.results.orthoxml import FamilyGroups, OrthoXml
from treemend.results.records import Outcome
from treemend.results.subject import SpeciesCells, Subject
from treemend.results.table import open_part
from treemend.results.totals import Totals


@dataclass
class Part:
    folder: Path  # Within the run's. It has a file of rows for each table, which is named as in `table_files`.
    totals: Totals
    groups: list[FamilyGroups] = field(default_factory=list)
    engines: dict[str, str] = field(default_factory=dict)
    models: set[str] = field(default_factory=set)  # Of substitution

    def write(self, outcomes: Iterable[Outcome], run: Path, tables: Collection[str]) -> None:
        species = self.totals.species
        names, orthoxml = SpeciesCells(species), OrthoXml(species)
        makers = {name: rows for name, (_, rows) in FAMILY_TABLES.items()}
        makers["ancestors"] = lambda subject: iter([ancestor_line(subject)])
        (run / self.folder).mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            files = {
                rows: stack.enter_context(open_part(run / self.folder / name))
                for name, rows in makers.items()
                if name in tables
            }
            for outcome in outcomes:
                subject = Subject(outcome, names)
                for rows, file in files.items():
                    file.writelines(rows(subject))
                if "orthogroups" in tables and outcome.reconciliation:
                    self.groups.append(orthoxml.groups_of(subject))
                self.totals.add(outcome, subject.contents)
                self.engines.update(outcome.engines)
                self.models.add(outcome.substitution_model)
