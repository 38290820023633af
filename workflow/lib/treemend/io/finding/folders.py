"""The files behind an input key, and the names that their folders give them."""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from treemend.errors import InputError
from treemend.io.file_names import path_text
from treemend.io.finding.family_names import CHAIN, core, family_name
from treemend.io.finding.file_kinds import SAMPLES, Kind, other_key

_DEEPEST = 2  # Levels of folders within the one that is named
_ONLY_IN_FOLDERS = re.compile(r"^RAxML_bootstrap\.|\.raxml\.support\w+$")


def files_of(pattern: str, key: str, kind: Kind, species_tree: Path | None = None) -> dict[Path, str]:
    """With their families' names: a file, the matches of a glob, or those files of a folder that are of the kind."""
    path = Path(pattern).expanduser()
    if is_folder := path.is_dir():
        if any(path.glob("Orthogroups/Orthogroups.tsv")) or any(path.glob("Results_*/Orthogroups/Orthogroups.tsv")):
            raise InputError(f"{pattern}: holds a run of OrthoFinder. Give it as `orthofinder`, not as `{key}`.")
        levels = (
            [one for one in level if kind.takes(one) and not _is_same(one, species_tree)] for level in _levels(path)
        )
        paths = next(filter(None, levels), [])
    else:
        paths = all_files(pattern)
    if not paths:
        raise InputError(f"{pattern}: {_why_none(path, key, kind)}")
    paths.sort(key=str)
    if not is_folder and all(remedies := [other_key(one, key) for one in paths[:5]]):
        raise InputError(remedies[0])
    return {one: _ONLY_IN_FOLDERS.sub("", family_name(one)) if is_folder else family_name(one) for one in paths}


def _is_same(path: Path, other: Path | None) -> bool:
    return bool(other and path.name == other.name and path.resolve() == other.resolve())


def all_files(pattern: str) -> list[Path]:
    if (path := Path(pattern).expanduser()).is_dir():
        return [file for level in _levels(path) for file in level]
    names = [str(path)] if path.is_file() else glob.glob(str(path), recursive=True)  # noqa: PTH207
    return [file for file in map(Path, names) if not file.is_dir()]


def _levels(folder: Path) -> Iterator[list[Path]]:
    """Its files, then those of its folders, and so on."""
    folders = [folder]
    for _ in range(_DEEPEST + 1):
        entries = [entry for one in folders for entry in os.scandir(one) if not entry.name.startswith(".")]
        folders = [Path(entry) for entry in entries if entry.is_dir() and os.access(entry, os.R_OK | os.X_OK)]
        yield [Path(entry) for entry in entries if not entry.is_dir()]


def _why_none(path: Path, key: str, kind: Kind) -> str:
    if not path.is_dir():
        return f"no such file or folder. Check the path, which starts from {Path.cwd()}."
    files = sorted(all_files(str(path)))
    remedies = (other_key(file, key) for file in islice(files, 20))
    samples = "It holds tree samples. Give it as `tree_samples`." * (
        key == "gene_trees" and any(map(SAMPLES.takes, files))
    )
    remedy = samples or next(filter(None, remedies), f"Check the path, which starts from {Path.cwd()}.")
    return f"the folder holds no {kind.words}. {remedy}"


def named_by_folder(names: dict[Path, str], genes: Callable[[Path], object]) -> dict[Path, str]:
    """Where files of one name are in several folders, those tell the families apart, unless they are chains."""
    if len(parents := {path.parent for path in names}) < 2:
        return names
    varying = [at for at, parts in enumerate(zip(*(one.parts for one in parents), strict=False)) if len(set(parts)) > 1]
    folder = {one: [one.parts[at] for at in varying if not re.fullmatch(CHAIN, one.parts[at], re.I)] for one in parents}
    label = {path: path_text("_".join(folder[path.parent])) for path in names}
    by_name, by_label = defaultdict[str, dict[str, Path]](dict), defaultdict[str, dict[str, Path]](dict)
    for path, name in names.items():
        by_name[name][label[path]] = by_label[label[path]][name] = path

    def differ(groups: dict[str, dict[str, Path]]) -> bool:
        shared = (group.values() for group in groups.values() if len(group) > 1)
        return any(len(set(map(genes, islice(paths, 10)))) > 1 for paths in islice(shared, 3))

    # Where the genes do not tell, families outnumber their files, and are the likelier of the two to be numbered.
    cores = {re.sub(rf"{CHAIN}|^[a-z]\d$", "", core(name), flags=re.I) for name in by_name}
    are_numbered = [any(map(str.isdigit, "".join(words))) for words in (by_label, cores)]
    is_generic = len(by_label) > len(cores) and are_numbered[0] >= are_numbered[1]
    if all(len(group) == 1 for group in by_name.values()) or not (is_generic or differ(by_name)):
        return names
    if not differ(by_label):
        return label
    return {path: f"{label[path]}_{name}" if len(by_name[name]) > 1 else name for path, name in names.items()}
