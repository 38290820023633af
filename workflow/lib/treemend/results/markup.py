"""Names as text in XML."""

import re
from xml.sax.saxutils import escape

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def xml_text(name: str) -> str:
    """Fit for an element's content or a quoted attribute."""
    return escape(_NOT_IN_XML.sub("\ufffd", name), {'"': "&quot;"})
