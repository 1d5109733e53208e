"""Reading the text files that people save, in whatever encoding their editor chose."""

import codecs
import locale
import logging
import os
import sys
from functools import partial
from itertools import islice
from pathlib import Path

from ksmedia.errors import InputError

MAX_FILE_BYTES = 16 * 2**20
CODE_PAGE_VARIABLE = "KSCONFORM_CODE_PAGE"

_CHUNK_BYTES = 2**16
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ESCAPED_AS_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}


def read_text(path: Path) -> str:
    """The file's text with LF line ends."""
    text, doubt = text_and_doubt(path)
    if doubt:
        logging.getLogger("ksconform").warning(doubt)
    return text


def text_and_doubt(path: Path) -> tuple[str, str]:
    """The doubt is for the user to hear, where the encoding is a guess."""
    try:
        with path.open("rb") as file:
            chunks = iter(partial(file.read, _CHUNK_BYTES), b"")
            data = b"".join(islice(chunks, MAX_FILE_BYTES // _CHUNK_BYTES + 1))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    encoding, guess = _encoding_of(data), ""
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise _undecodable(path, data, encoding, error) from error
        text, guess = _in_a_code_page(path, data)
        line = _line_of(data, error.start, encoding)
    text = _with_lf(text.rstrip("\0\x1a"))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}:{line}: a NUL character, so this is not a text file")
    if not guess:
        return text, ""
    return text, (
        f"{path}:{line}: not UTF-8, so read as {guess}. If it is in another code page, "
        f"set {CODE_PAGE_VARIABLE} to that, such as 932"
    )


def _in_a_code_page(path: Path, data: bytes) -> tuple[str, str]:
    """The text, and the code page if that is a guess. Setup also takes the machine's own."""
    named = os.environ.get(CODE_PAGE_VARIABLE, "").strip()
    own = locale.getencoding() if sys.platform == "win32" else "cp1252"
    if not named and own in ("cp1252", "cp65001"):
        # Byte by byte, since a UTF-8 file may have had one line pasted in from elsewhere.
        return data.decode(errors="surrogateescape").translate(_ESCAPED_AS_CP1252), "cp1252"
    encoding = f"cp{named}" if named.isdecimal() else named or own
    try:
        return data.decode(encoding), "" if named else own
    except UnicodeDecodeError as error:
        raise _undecodable(path, data, encoding, error) from error
    except (LookupError, ValueError):
        raise InputError(f"{CODE_PAGE_VARIABLE} is '{named}', which is no code page") from None


def _undecodable(path: Path, data: bytes, encoding: str, error: UnicodeDecodeError) -> InputError:
    name = encoding.removesuffix("-sig").upper()
    line = _line_of(data, error.start, encoding)
    return InputError(f"{path}:{line}: not valid {name}: {error.reason}")


def _line_of(data: bytes, offset: int, encoding: str) -> int:
    return _with_lf(data[:offset].decode(encoding, errors="replace")).count("\n") + 1


def _with_lf(text: str) -> str:
    # CR CR LF is what a second conversion to Windows line ends leaves.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of its ASCII characters.
    head = data[:512]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return "utf-8"
