"""From a file as people save it to plain text: unpacked, in one encoding, with one kind of line end."""

import codecs
import io
import os
import sys
import zlib
from collections.abc import Callable
from importlib import import_module
from typing import IO, Any

from ipsolve.formats.faults import Fault

LARGEST_TEXT = 8 << 30
# Models pack 5 to 50 times smaller, and archive bombs 1,000 times or more. Small files may pack as well as they like.
LARGEST_PACKING_RATIO = 200
FREELY_UNPACKED = 128 << 20
CHUNK, PACKED_CHUNK = 1 << 20, 1 << 16
XZ_MEMORY = 2 << 30  # An xz header may ask for any dictionary; the tool itself makes none above 1.5 GiB.

_UNPACKERS: dict[bytes, Callable[[], Any]] = {
    b"\x1f\x8b": lambda: zlib.decompressobj(16 + zlib.MAX_WBITS),
    b"BZh": lambda: import_module("bz2").BZ2Decompressor(),
    b"\xfd7zXZ\x00": lambda: import_module("lzma").LZMADecompressor(memlimit=XZ_MEMORY),
}
_BINARY = "this looks like binary data, not a model"
_WIDE_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_MODELS = {
    (b"<!doctype", b"<html", b"<head", b"<?xml"): "a web page or XML, not a model; the download may have failed",
    (b"version https://git-lfs",): "a pointer to a large file, not a model; fetch the file with `git lfs pull`",
    (b"pk\x03\x04",): "a zip archive or an office document; unpack it, or save the model as plain text",
    (b"(\xb5/\xfd",): "a zstd archive; unpack it first (gzip, bzip2 and xz are read directly)",
    (b"{\\rtf",): "rich text; save the model as plain text",
    (b"%pdf",): "a PDF document, not a model",
}


def load(file: IO[bytes], expected: bytes | None = None) -> bytes:
    """The text of a file, with LF for line ends and without a byte-order mark or any NUL.

    XML is taken for a failed download, unless it has the `expected` element.
    """
    text = _narrowed(_unpacked(_read_all(file)))
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = text.rstrip(b"\x00\x1a")  # padding, and the end-of-file mark of DOS
    _require_model(text, expected)
    return text


def load_named(path: str | os.PathLike[str], expected: bytes | None = None) -> bytes:
    """The same by the file's name, where `-` is standard input."""
    if path == "-":
        return load(sys.stdin.buffer if sys.stdin else io.BytesIO(), expected)
    with open(path, "rb") as file:
        return load(file, expected)


def _read_all(file: IO[bytes]) -> bytes:
    """A large file of known size is read at once, as growing a buffer takes longer than reading."""
    if isinstance(file, io.BufferedReader) and isinstance(file.raw, io.FileIO):
        size = os.fstat(file.fileno()).st_size
        if CHUNK < size <= LARGEST_TEXT and file.peek().lstrip(b"\x00"):
            return file.read(size)
    content = io.BytesIO()
    while chunk := file.read(CHUNK):
        content.write(chunk)
        _require_length(content.tell())
        if len(chunk) == CHUNK and not chunk.lstrip(b"\x00"):  # Do not read gigabytes of a blank device.
            raise Fault(None, _BINARY)
    return content.getvalue()


def _require_length(length: int) -> None:
    if length > LARGEST_TEXT:
        raise Fault(None, f"the text is longer than the limit of {LARGEST_TEXT >> 30} GiB")


def _unpacked(content: bytes) -> bytes:
    """An archive may be several in a row. Its limit grows with what has been consumed, so a bomb is seen early."""
    text, consumed = io.BytesIO(), 0
    while magic := next((magic for magic in _UNPACKERS if content.startswith(magic, consumed)), None):
        unpacker = _UNPACKERS[magic]()
        while not unpacker.eof:
            packed = content[consumed : consumed + PACKED_CHUNK]
            consumed += len(packed)
            _unpack_chunk(unpacker, packed, text, FREELY_UNPACKED + LARGEST_PACKING_RATIO * consumed)
        consumed -= len(unpacker.unused_data)
    return text.getvalue() if consumed else content


def _unpack_chunk(unpacker: Any, packed: bytes, text: io.BytesIO, limit: int) -> None:
    if not packed:
        raise Fault(None, "the archive is cut short")
    while True:
        try:
            written = text.write(unpacker.decompress(packed, CHUNK))
        except (zlib.error, OSError, import_module("lzma").LZMAError) as error:
            raise Fault(None, f"the archive is damaged: {error}") from None
        _require_length(text.tell())
        if text.tell() > limit:
            complaint = f"the archive unpacks to more than the limit of {LARGEST_PACKING_RATIO} times its size"
            raise Fault(None, f"{complaint}; if it is a model, unpack it first")
        if written < CHUNK or unpacker.eof:
            return
        packed = getattr(unpacker, "unconsumed_tail", b"")  # zlib hands back what it has not used; the others keep it.


def _narrowed(text: bytes) -> bytes:
    """UTF-16 and UTF-32 as UTF-8. Any other encoding stays as it is."""
    encoding = next((name for mark, name in _WIDE_ENCODINGS.items() if text.startswith(mark)), None)
    if encoding is None and len(text) >= 8:  # Without a mark, UTF-16 shows in every second byte.
        even, odd = text[0:8:2].count(0), text[1:8:2].count(0)
        encoding = {(0, 4): "utf-16-le", (4, 0): "utf-16-be"}.get((even, odd))
    try:
        return text.decode(encoding).encode() if encoding else text.removeprefix(codecs.BOM_UTF8)
    except UnicodeError:
        raise Fault(None, f"the file begins as {str(encoding).upper()}, but is damaged or cut short") from None


def _require_model(text: bytes, expected: bytes | None) -> None:
    opening = text[:1024].lstrip().lower()
    for beginnings, looks in _NOT_MODELS.items():
        if opening.startswith(beginnings) and not (expected and b"<" + expected.lower() in opening):
            raise Fault(0, f"this looks like {looks}")
    if text[257:262] == b"ustar" and b"\x00" in opening:
        raise Fault(None, "this looks like a tar archive; unpack it first")
    if b"\x00" in text:
        raise Fault(text.index(b"\x00"), f"there is a NUL byte, so {_BINARY}", text)
    if not text or text.isspace():
        raise Fault(None, "the file is empty")
