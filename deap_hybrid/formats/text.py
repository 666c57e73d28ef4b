"""The one place where a file's bytes are read and become text."""

import codecs
import logging
import re
from pathlib import Path

from deap_hybrid.core.checks import fits_in_memory
from deap_hybrid.core.errors import InputError, listing

logger = logging.getLogger(__name__)

MAX_BYTES = 1_000_000_000
MEMORY_PER_BYTE = 5

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark starts the same way
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
#: Those of Windows. Of several that read equally well, the earlier is the likelier.
_CODE_PAGES = "cp1252 cp1250 cp1251 cp1254 cp1257 cp1253 cp1255 cp1256 cp932 gbk cp949 cp950 cp874"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def read_bytes(path: Path) -> bytes:
    try:
        check_size(str(path), path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)  # a pipe does not know its size
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    check_size(str(path), len(content))
    return content


def check_size(what: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{what} has {size:,} bytes; the limit is {MAX_BYTES:,}.")
    fits_in_memory(f"Reading {what}", MEMORY_PER_BYTE * size)


def decode(path: Path, content: bytes, encoding: str | None) -> str:
    """The text of a file, with every line ending in a line feed."""
    encoding = _unicode_encoding(content) or encoding or _code_page(path, content)
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        raise InputError(f"{path} is not {encoding} text ({error}). Set --encoding.") from None
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{path}, line {line} has the control character {control[0]!r}.")
    text = (
        text.replace("\ufeff", "")
        .replace("\u200b", "")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
        .rstrip("\x1a")
    )
    if not text or text.isspace():
        raise InputError(f"{path} is empty.")
    return text


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits and separators give UTF-16 away: every other byte of them is zero.
    even, odd = content[0:4000:2], content[1:4000:2]
    if odd.count(0) > len(odd) / 4 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 4 > odd.count(0):
        return "utf-16-be"
    try:
        content.decode()
    except UnicodeError:
        return None
    return "utf-8"


def _code_page(path: Path, content: bytes) -> str:
    """The likeliest code page. No file says which it is, so the guess is shown with its effect."""
    from charset_normalizer import from_bytes

    # Only the words with letters beyond ASCII, since numbers would drown them.
    words = re.findall(rb"[@-\xff]+", content[:1_000_000])
    sample = b" ".join(list(dict.fromkeys(word for word in words if not word.isascii()))[:200])
    pages = _CODE_PAGES.split()
    chaos = {
        page: match.chaos
        for match in from_bytes(sample, cp_isolation=pages)
        for page in match.could_be_from_charset
    }

    def oddness(page: str) -> tuple[int, float]:
        text = sample.decode(page, "replace")
        signs_in_words = len(re.findall(r"[^\w\s\x00-\x7f\u2013\u2019](?=\w)|[¹²³¼½¾](?=\w)", text))
        return signs_in_words + text.count("\ufffd"), chaos.get(page, 1)

    page = min(pages, key=oddness)
    shown = listing(sample.decode(page, "replace").split()[:4])
    logger.warning("%s is not Unicode. Read as %s it has %s; see --encoding.", path, page, shown)
    return page
