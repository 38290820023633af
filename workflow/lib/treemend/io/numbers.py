"""Many numbers as text, at once."""

from itertools import repeat


def formatted(form: str, values: list[float]) -> list[str]:
    """Each in a form such as `:%.8g`. NaN gives an empty text."""
    texts = (f"{form}\0" * len(values)) % tuple(values)
    return texts.replace(form % float("nan"), "").split("\0")[:-1]


def recurring(form: str, values: list[float]) -> list[str]:
    """The same, and quicker for numbers of which few differ, such as supports."""
    distinct = [*{value for value in values if value == value}]
    texts = dict(zip(distinct, formatted(form, distinct), strict=True))
    return list(map(texts.get, values, repeat("")))
