"""From bytes to text. A legacy code page leaves no mark, so a guess at one is always announced."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_solver.service_api import quoted

ADVICE = "save it as UTF-8, or name its encoding, as in --encoding cp1251"
SAMPLE_BYTES = 2**17
_NON_ASCII_WORD = re.compile(r"\w{0,20}[^\x00-\x7f]\w{0,20}")


def decoded(data: bytes, path: Path, reading: Reading) -> str:
    chunks = (data[at : at + SAMPLE_BYTES] for at in range(0, len(data), SAMPLE_BYTES))
    encoding = encoding_of(chunks, path, reading)
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        raise UnusableInputError(f"{path}: is not {encoding} text; {ADVICE}") from error


def encoding_of(chunks: Iterator[bytes], path: Path, reading: Reading) -> str:
    """Unicode is recognised before --encoding applies, since only one file may need that."""
    import chardet

    first = next(chunks, b"")
    # A long file may have its first accent far from the top.
    sample = next((each for each in chain([first], chunks) if not each.isascii()), first)
    found = chardet.detect(sample, encoding_era=chardet.EncodingEra.MODERN_WEB)["encoding"]
    encoding = codecs.lookup(found or "ascii").name
    if is_legacy := not encoding.startswith(("ascii", "utf")):
        encoding = reading.encoding or encoding
    encoding = "utf-8" if encoding == "ascii" else encoding
    try:
        text = sample.decode(encoding, "ignore")
    except LookupError as error:
        raise UnusableInputError(f"--encoding: {quoted(encoding)} is unknown; {ADVICE}") from error
    if "\0" in text:
        raise UnusableInputError(f"{path}: is not a text file; save it as CSV in UTF-8")
    if is_legacy and not reading.encoding and (word := _NON_ASCII_WORD.search(text)):
        reading.assume(
            f"{path.name} is in {encoding}, which gives {quoted(word[0])} (see --encoding)."
        )
    return encoding
