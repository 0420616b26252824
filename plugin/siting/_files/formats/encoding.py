"""From bytes to text, in whichever encoding the file was saved."""

import codecs
import json
import re
import unicodedata

from siting._model.errors import InputError
from siting._model.notes import note
from siting._reading.numerals import Notation

# In order of likelihood. Statistics cannot tell these apart on a few names; spelling can.
_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHERS = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
    "koi8-r",
    "cp866",
    "cp874",
]
_PUNCTUATION = "\u00a0\u2018\u2019\u201c\u201d\u2013\u2014\u2026\u00b0\u00b4\u00b7\u00ae\u2122"


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    marked = json.detect_encoding(data)  # by the byte-order mark, or by where the zeros fall
    try:
        text = data.decode(encoding or marked)
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeError as error:
        guess = None if encoding or marked != "utf-8" else _legacy_encoding(data)
        if guess is None:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{name}, line {line}: not text in {encoding or 'any one usual encoding'}. Save "
                "the table as UTF-8, or name its encoding with --encoding."
            ) from None
        note(
            f"{Notation(name).title} is not UTF-8, so it is read as {guess}. Check its names, and "
            "confirm or correct that with encoding."
        )
        return decode(data, name, guess)
    if re.search(r"[\x01-\x08]", text[:1000]) or 4 * text.count("\0") > len(text):
        raise InputError(f"{name} is not a table. Give CSV, xlsx, Parquet or a GIS layer.")
    return tidy(text.rstrip("\x1a"))


def tidy(text: str) -> str:
    """Remove the differences that cannot be seen, so that names which look equal are equal."""
    for hidden, plain in (("\0", ""), ("\ufeff", ""), ("\u200b", ""), ("\u00a0", " ")):
        text = text.replace(hidden, plain)
    return unicodedata.normalize("NFC", text)


def _legacy_encoding(data: bytes) -> str | None:
    if b"\0" in data:
        return None
    start = re.search(rb"[\x80-\xff]", data)
    window = data[max(0, start.start() - 100) if start else 0 :][:1_000_000].split(b"\n")
    sample = b"\n".join([line for line in window[:-1] or window if not line.isascii()][:500])
    sample = sample or window[-1]
    oddities = {page: _oddities(sample.decode(page, "replace")) for page in _LATIN}
    latin = min(oddities, key=oddities.__getitem__)
    if 5 * oddities[latin] <= sum(byte > 127 for byte in sample):
        return latin

    import chardet

    # Only the words count, since digits and commas are the same in every language.
    words = b" ".join(re.findall(rb"(?:[\x80-\xff][\x40-\x7e]?)+", sample))
    best = chardet.detect(words, include_encodings=_OTHERS, no_match_encoding=_OTHERS[0])[
        "encoding"
    ]
    return best and codecs.lookup(best).name


def _oddities(text: str) -> int:
    """Count what no word in a Latin script has: symbols or capitals inside it, runs of accents."""
    count = text.count("\ufffd")
    for match in re.finditer(r"[^\x00-\x7f]+", text):
        run = match[0]
        before, after = text[match.start() - 1 : match.start()], text[match.end() :][:1]
        if len(run) > 3 or (len(run) > 1 and not (before.isalpha() or after.isalpha())):
            count += len(run)
        elif before.isalpha() or after.isalpha():
            count += sum(not one.isalpha() and one not in _PUNCTUATION for one in run)
            count += run[0].isupper() and (
                before.islower() or (before.isalpha() and after.islower())
            )
            count += before.isalpha() and after.isalpha() and run in "\u2018\u201c\u201d\u2026"
    return count
