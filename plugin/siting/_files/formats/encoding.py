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
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        may_guess = not encoding and marked == "utf-8" and b"\0" not in data
        if (guessed := _guessed_text(data, name, line) if may_guess else None) is None:
            raise InputError(
                f"{name}, line {line}: not text in {encoding or 'any one usual encoding'}. Save "
                "the table as UTF-8, or name its encoding with --encoding."
            ) from None
        text = guessed
    if re.search(r"[\x01-\x08]", text[:1000]) or 4 * text.count("\0") > len(text):
        raise InputError(f"{name} is not a table. Give CSV, xlsx, Parquet or a GIS layer.")
    return tidy(text.rstrip("\x1a"))


def tidy(text: str) -> str:
    """Remove the differences that cannot be seen, so that names which look equal are equal."""
    for hidden, plain in (("\0", ""), ("\ufeff", ""), ("\u200b", ""), ("\u00a0", " ")):
        text = text.replace(hidden, plain)
    return unicodedata.normalize("NFC", text)


def _guessed_text(data: bytes, name: str, line: int) -> str | None:
    """For data that is not UTF-8, which first shows on this line."""
    title = Notation(name).title
    if _is_mostly_utf_8(data):
        note(
            f"{title} is UTF-8 but for a few characters, the first on line {line}. Those are read "
            "as cp1252. Correct them, or name another encoding with encoding."
        )
        text = data.decode("utf-8", "surrogateescape")
        return re.sub(r"[\udc80-\udcff]+", _as_cp1252, text)
    if (guess := _legacy_encoding(data)) is None:
        return None
    note(
        f"{title} is not UTF-8, so it is read as {guess}. Check its names, and confirm or correct "
        "that with encoding."
    )
    return decode(data, name, guess)


def _is_mostly_utf_8(data: bytes) -> bool:
    """Text in a code page is valid UTF-8 only here and there, by chance."""
    valid = data.decode("utf-8", "ignore")
    n_characters = len(valid) - len(data.decode("ascii", "ignore"))
    return n_characters >= 2 * (len(data) - len(valid.encode()))


def _as_cp1252(strays: re.Match[str]) -> str:
    return strays[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _legacy_encoding(data: bytes) -> str | None:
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
