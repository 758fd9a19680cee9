"""Bytes to text, in whichever encoding a file was saved."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 65536  # it holds any header, and the signs are there
# Western Windows, DOS and Mac; then Windows in Chinese, Japanese, traditional Chinese and Korean.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "gbk", "cp932", "cp950", "cp949")
_STRAY_BYTES = 3  # as from a word that another editor typed in
_SIGNS = re.compile(
    r"[°º] ?[CFK]|[℃℉]|[0-9A-Za-z%] ?± ?[0-9.]|(?<![^\W\d])[µμ][mVAsWK]\b|[(\[0-9 ][mk]?[ΩΩ](?!\w)"
)


def detect_encoding(data: bytes) -> str:
    """The encoding of `data`, which may be only the start of a file."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    if sample[1::2].count(0) > len(sample) / 4:
        return "utf-16-le"
    if sample[::2].count(0) > len(sample) / 4:
        return "utf-16-be"
    try:
        if not data.isascii():
            codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return _legacy_encoding(sample)
    return "utf-8"


def decode(data: bytes) -> str:
    """`data` as text, without a byte-order mark."""
    return data.decode(detect_encoding(data), errors="replace")


def _legacy_encoding(sample: bytes) -> str:
    """The code page in which most signs of measurement stand where they make sense."""
    candidates = list(_CODE_PAGES)
    # UTF-8 with one stray byte has a letter before each sign when it is read in a Western code page.
    if (
        re.search(rb"\xc2[\xb0\xb1\xb5]", sample)
        and sample.decode(errors="replace").count("\ufffd") <= _STRAY_BYTES
    ):
        return "utf-8"
    # A few signs such as ° and µ are too little for statistics. Other alphabets show as runs of high bytes.
    if re.search(rb"[\x80-\xff]{3}", sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample).best():
            candidates.insert(0, best.encoding)
    return max(candidates, key=lambda encoding: _signs_in(sample, encoding))


def _signs_in(sample: bytes, encoding: str) -> int:
    try:
        return len(_SIGNS.findall(codecs.getincrementaldecoder(encoding)().decode(sample)))
    except UnicodeDecodeError:
        return -1 if encoding != _CODE_PAGES[0] else 0
