"""The one reader of text that people save or type."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from labtem.errors import InputError

MOST_BYTES = 200_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{n}" for n in (*range(1250, 1259), 874, 932, 936, 949, 950)]
_PLAIN = {
    "\r\r\n": "\n", "\r\n": "\n", "\r": "\n", "\u2212": "-", "\u03bc": "µ",
    "\xa0": " ", "\u202f": " ", "\u2009": " ", "\ufeff": "", "\u200b": "", "\x1a": "",
}  # fmt: skip
_CELL_END = re.compile(r'(?<!\0)\0(?= *"?([,;|\t\r\n]|$))')
_NOT_OF_A_NAME = re.compile(r"[^\w°%√]|_")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


@dataclass(frozen=True)
class File:
    """A file's name, for messages, and its bytes."""

    name: str
    data: bytes

    @classmethod
    def read(cls, path: Path, most_bytes: int = MOST_BYTES) -> "File":
        if path.is_dir():
            raise InputError(f"{path} is a folder; a file is needed here")
        try:
            with path.open("rb") as stream:
                too_large = path.stat().st_size > most_bytes
                data = b"" if too_large else stream.read(most_bytes + 1)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if too_large or len(data) > most_bytes:
            raise InputError(f"{path} is larger than the limit of {most_bytes / 1e6:g} MB")
        return cls(str(path), data)

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    def text(self) -> str:
        """Decoded, with LF line ends, an ASCII minus, plain spaces and one kind of µ.

        Some firmware ends a cell with one NUL. A run of them is data that were lost.
        """
        try:
            encoding = _encoding(self.data)
            text = self.data.decode(encoding, "replace" if encoding == "utf-8" else "strict")
        except UnicodeDecodeError:
            text = "\0"
        text = _CELL_END.sub("", text) if len(text) > 1 and "\0" in text else text
        if "\0" in text:
            raise InputError(f"{self.name} is not a text file, or it is damaged")
        for odd, plain in _PLAIN.items():
            text = text.replace(odd, plain)
        return text

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    if data.isascii():
        return "utf-8"
    # One stray byte should not turn the rest of a UTF-8 file into another code page.
    high = re.sub(rb"[\x00-\x7f]+", b" ", data).decode("utf-8", "replace").replace(" ", "")
    return "utf-8" if 2 * high.count("\ufffd") < len(high) else _code_page(data[:100_000])


def _code_page(data: bytes) -> str:
    # Detectors guess wildly from a lone µ or é. Whole words of high bytes mean another script.
    if re.search(rb"[\x80-\xff]{4}", data):
        import charset_normalizer

        if best := charset_normalizer.from_bytes(data, cp_isolation=_CODE_PAGES).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"


def printable(text: str) -> str:
    """Without the control characters that would steer a terminal or break XML."""
    return _CONTROL.sub("\ufffd", text)


def squash(text: str) -> str:
    """A name without its case, spacing or punctuation."""
    return _NOT_OF_A_NAME.sub("", text.casefold().replace("μ", "u"))


def is_off(value: str) -> bool:
    """Whether a setting's value says off or nothing, as "- - -" and "0.00" do."""
    return bool(re.fullmatch(r"0*|off|no|n|none|false|disabled?|inactive|ok|na", squash(value)))
