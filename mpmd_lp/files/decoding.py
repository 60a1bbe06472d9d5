"""Bytes to text."""

import codecs

from proofs_check.toolkit import quote

from ..errors import InstanceError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, name: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if codec := encoding or marked:
        try:
            return data.decode(codec).lstrip("\ufeff"), []
        except LookupError:
            raise InstanceError(f"there is no text encoding named {quote(codec)}") from None
        except UnicodeError as error:
            raise InstanceError(f"{name} is not {codec}: {error}") from None
    if b"\0" in data[:4096]:
        codec = "utf-16-le" if data[1:4096:2].count(0) > data[:4096:2].count(0) else "utf-16-be"
        candidates = [codec] if data[:4096].count(0) > len(data[:4096]) // 5 else []
    else:
        candidates = ["utf-8", "cp1252"]
    for codec in candidates:
        try:
            text = data.decode(codec)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff"), _guessed(codec) if codec == "cp1252" else []
    from charset_normalizer import from_bytes

    if (best := from_bytes(data).best()) is None or "\0" in str(best):
        raise InstanceError(f"{name} is not text in a known encoding; --encoding names one")
    return str(best), _guessed(best.encoding)


def _guessed(codec: str) -> list[str]:
    return [f"the text is not UTF-8 and was read as {codec}; --encoding names another"]
