"""Names as text in XML."""

import re

_ESCAPED = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_SPECIAL = re.compile('[&<>"\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]')


def xml_text(name: str) -> str:
    """Fit for an element's content or a quoted attribute. What XML cannot hold becomes U+FFFD."""
    return _SPECIAL.sub(lambda match: _ESCAPED.get(match[0], "\ufffd"), name)


def xml_texts(names: list[str]) -> list[str]:
    return list(map(xml_text, names)) if _SPECIAL.search("".join(names)) else names
