"""What a run says of its functional categories, in words."""

from collections.abc import Iterator

from treemend.results.folder import Results

_FEW = 0.5  # Of the families


def coverage(results: Results) -> str:
    """How far the annotations and the families matched."""
    families, files = [*results.rows("family_functions.tsv")], [*results.rows("annotation_files.tsv")]
    genes, listed, names, matched = (
        sum(int(row[column]) for row in rows)
        for rows, column in ((families, "genes"), (families, "listed_genes"), (files, "names"), (files, "matched"))
    )
    words = f"{sum(bool(row['categories']) for row in families):,} of {len(families):,} families have a category."
    words += f" The annotations lack {genes - listed:,} of their {genes:,} genes." * (0 < listed < genes)
    example = next((row["first_unmatched"] for row in files if row["first_unmatched"]), "")
    rest = (
        f" Of the {names:,} names in the annotations, {names - matched:,} match no gene or family, such as '{example}'."
    )
    return words + rest * (matched < names)


def doubts_of_annotations(results: Results) -> Iterator[str]:
    if "annotations" not in results.record["config"]:
        return
    families, files = [*results.rows("family_functions.tsv")], [*results.rows("annotation_files.tsv")]
    idle = [row for row in files if row["matched"] == "0"]
    if idle:
        yield (
            f"Nothing in {idle[0]['file']}{f' and {len(idle) - 1} more files' * (len(idle) > 1)} matches a gene or a "
            "family. Give their names in its first column. A file that is named after a species is for its genes alone."
        )
    elif sum(bool(row["categories"]) for row in families) < _FEW * len(families):
        yield "Most families have no category. family_functions.tsv shows whether `annotations` lists their genes."
