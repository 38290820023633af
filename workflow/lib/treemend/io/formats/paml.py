"""What PAML's tree files hold besides Newick: counts, remarks, marks on branches, and calibrations."""

import re

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_HEADER = re.compile(r"\s*(?:\d+[ \t]+)?(\d+)[ \t]*\n\s*\(")
_END = re.compile(r"^[ \t]*//[ \t]*end of\b.*", re.I | re.M | re.S)
_REMARK_AFTER_TREE = re.compile(r";[ \t]*/")
_REMARK = re.compile(r"(?:(?<=;)[ \t]*/|^[ \t]*//(?=.*\w)).*", re.M)
_STARRED_LINE = re.compile(r"^[ \t]*\*.*", re.M)
_DENSITY = r"(?:[BLUG]|S2?N|ST)[({][-+\d\s.,eE]*[)}]"
CALIBRATION = rf"(?:[<>@=#$]\s*{_NUMBER}|{_DENSITY})"
_AFTER_CLADE = re.compile(rf"\)(?=[\s<>@=#$BLUGS])(?:\s*{CALIBRATION})+(?=\s*[,:;)\0]|\s*$)")
_MARK = rf"[#$]\s*{_NUMBER}(?=\s*[,:;)])"
_ANY_MARK, _SET_OFF_MARK = re.compile(_MARK), re.compile(rf"(\s|[:)]\s*{_NUMBER}){_MARK}")


def announced_trees(text: str) -> int | None:
    """By the first line. PAML takes whatever follows that many trees for notes."""
    return int(header[1]) or None if (header := _HEADER.match(text)) else None


def without_paml(text: str) -> str:
    """Of a text whose comments and quoted names are hidden. Unless it has a header, `lane#1` is a name."""
    if (has_header := bool(announced_trees(text))) or "//" in text or _REMARK_AFTER_TREE.search(text):
        text = _REMARK.sub("", _END.sub("", _STARRED_LINE.sub("", text) if has_header else text))
    if "#" in text or "$" in text:
        text = _ANY_MARK.sub("", text) if has_header else _SET_OFF_MARK.sub(r"\1", text)
    return _AFTER_CLADE.sub(")", text)
