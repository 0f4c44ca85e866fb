"""Bytes to text, in the encodings that editors and spreadsheets save."""

import codecs

from dscert.errors import InputError, Problem
from dscert.files.problems import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark begins it
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def decode(data: bytes, file: str) -> str:
    """Lines end in LF afterwards."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            message = f"is not valid {encoding.upper()} at byte {error.start}"
            raise InputError(Problem(file, message, "Save it again as UTF-8")) from None
        if _is_mostly_utf8(data):
            message, row = "is UTF-8 but for a stray byte", data.count(b"\n", 0, error.start) + 1
            raise InputError(Problem(file, message, "Retype the damaged letter, and save as UTF-8", row)) from None
        text = codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]
        if "\0" not in text:
            warn("%s is not UTF-8 and is read as Windows-1252. If names look wrong, save it as UTF-8", file)
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(Problem(file, "is not a text file", "Save it as UTF-8 text; a table may also be .xlsx"))
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _is_mostly_utf8(data: bytes) -> bool:
    """Text in a code page hardly ever forms a UTF-8 letter by chance."""
    text = data.decode(errors="replace")
    damaged, beyond_ascii = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    return 2 * damaged <= beyond_ascii


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", data[1:200:2]), ("utf-16-be", data[0:200:2])):
        if high_bytes.count(0) * 2 > len(high_bytes):
            return encoding
    return None
