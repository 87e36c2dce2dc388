"""The blanks and signs that a word processor puts into a model pasted through it."""

import re

_PLAIN = {
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " "),
    **dict.fromkeys("\u200b\u2060\ufeff", ""),
    "\u2212": "-",
    "\u2264": "<=",
    "\u2265": ">=",
}
# A dash is a minus only at the start of a word or in an exponent; elsewhere it may be part of a name.
TYPOGRAPHIC = rf"[{''.join(_PLAIN)}]|(?:(?<![^\s:=<>\[({{,])|(?<=[0-9.][eE]))[\u2010-\u2014]"
_COMMENT_MARKS = b'*\\#"'


def without_typography(text: bytes) -> tuple[bytes, int] | None:
    """The text with plain blanks and signs outside comment lines, and the first line changed; None if none is."""
    if text.isascii():
        return None
    pieces, end, first = [], 0, None
    for start, stop in _suspect_lines(text):
        line = text[start:stop]
        if line[0] not in _COMMENT_MARKS and (plain := _plain_line(line)) != line:
            pieces += [text[end:start], plain]
            end, first = stop, start if first is None else first
    return None if first is None else (b"".join([*pieces, text[end:]]), first)


def _suspect_lines(text: bytes) -> list[tuple[int, int]]:
    """The lines with a byte that occurs in one of the characters, be they in UTF-8 or in Windows' code page."""
    ends = [found.span() for found in re.finditer(rb"[\xa0\x96\x97\xe2\xe3\xef].*", text)]
    return [(text.rfind(b"\n", 0, start) + 1, stop) for start, stop in ends]


def _plain_line(line: bytes) -> bytes:
    try:
        encoding, letters = "utf-8", line.decode()
    except UnicodeDecodeError:
        encoding, letters = "cp1252", line.decode("cp1252", "surrogateescape")
    return re.sub(TYPOGRAPHIC, lambda found: _PLAIN.get(found[0], "-"), letters).encode(encoding, "surrogateescape")
