"""Many numbers as text, at once."""


def formatted(form: str, values: list[float]) -> list[str]:
    """Each in a form such as `:%.8g`. NaN gives an empty text."""
    texts = (f"{form}\0" * len(values)) % tuple(values)
    return texts.replace(form % float("nan"), "").split("\0")[:-1]
