"""The substitution matrices, under the names that raxml-ng, IQ-TREE and ModelTest-NG give them."""

import re
from pathlib import Path
from typing import NamedTuple


class DnaMatrix(NamedTuple):
    classes: tuple[int, ...]  # Which of the pairs AC, AG, AT, CG, CT, GT share a rate
    equal_frequencies: bool
    in_raxml: str  # Its name there, for either kind of frequencies


# The classes, then the names with equal base frequencies and those with unequal ones. raxml-ng's TIM1, TIM2 and TIM3
# have equal frequencies, unlike those of the programs that choose models.
_DNA = {
    "000000": ("JC JC69", "F81"),
    "010010": ("K80 K2P", "HKY HKY85"),
    "010020": ("TN93ef TNe TrNef", "TN93 TN TrN"),
    "012210": ("K81 K3P TPM1", "K81uf K81u K3Pu TPM1uf TPM1u"),
    "010212": ("TPM2", "TPM2uf TPM2u"),
    "012012": ("TPM3", "TPM3uf TPM3u"),
    "012230": ("TIMe TIM1ef TIM1e TIMef", "TIM1uf TIM1 TIM"),
    "010232": ("TIM2e TIM2ef", "TIM2uf TIM2"),
    "012032": ("TIM3e TIM3ef", "TIM3uf TIM3"),
    "012314": ("TVMef TVMe", "TVM"),
    "012345": ("SYM", "GTR"),
}
DNA_MATRICES = {
    name.upper(): DnaMatrix(tuple(map(int, classes)), is_equal, unequal.split()[0])
    for classes, (equal, unequal) in _DNA.items()
    for is_equal, names in ((True, equal), (False, unequal))
    for name in names.split()
}

_FILES = {path.stem.upper(): path for path in Path(__file__).with_name("matrices").glob("*.dat")}
PROTEIN_MATRICES = _FILES | {"JTT-DCMUT": _FILES["JTTDCMUT"], "MTREV24": _FILES["MTREV"]}

# What stands in for the matrices that those programs know and that are not implemented.
_STAND_INS = {
    r"LG4[MX]?|C[1-6]0(OPT|TEST)?|EX[23]|EHO|EX_EHO|UL[23]|CF4|GTR20|PROTGTR|NONREV": "LG",
    r"JTTCF4G": "JTT",
    r"STMTREV": "MTREV",
    r"DEN": "FLAVI",
    r"NQ\.(PFAM|BIRD|INSECT|MAMMAL|PLANT|YEAST)": r"Q.\1",
    r"UNREST|STRSYM|(RY|WS|MK)?\d+\.\d+[A-Z]?|(DNA)?[0-5]{6}": "GTR",  # Not reversible, or of the user's own classes
    r"(MG|GY)(0K|K|[12]KT?[SV]?)?|ECM(K07|REST|S05)?|KOSI07|SCHN05": "GTR",  # Of codons
}
_PROFILES = r"C[1-6]0(OPT|TEST)?|EX[23]|EHO|EX_EHO|UL[23]|CF4|UDM\w+|PMSF|SSF|FMIX|F[13]X4"
OTHER_TERMS = re.compile(rf"{_PROFILES}|ASC\w*|H\d*|BU?|E|MI?")  # Known, and left out


def stand_in(matrix: str) -> str | None:
    return next(
        (found.expand(other) for form, other in _STAND_INS.items() if (found := re.fullmatch(form, matrix))), None
    )
