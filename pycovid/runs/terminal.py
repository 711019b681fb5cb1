"""Text that is safe to print."""

from typing import TextIO


def printable(text: str, stream: TextIO) -> str:
    """`text` without control characters that a terminal would obey, or letters that it lacks."""
    text = "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)
