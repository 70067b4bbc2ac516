"""Showing labels and other text from the input without letting it steer a terminal."""

_LONGEST = 80


def printable(text: str) -> str:
    """Spell out control characters, line breaks and direction marks as escapes."""
    return "".join(
        letter if letter.isprintable() else letter.encode("unicode_escape").decode("ascii")
        for letter in text
    )


def plain(label: object) -> str:
    """A label as one short line of harmless text."""
    text = str(label)
    return printable(text if len(text) <= _LONGEST else text[: _LONGEST - 3] + "...")
