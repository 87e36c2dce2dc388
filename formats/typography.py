"""The blanks and signs that a word processor puts into a model pasted through it."""

import re

_PLAIN = {
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " "),
    **dict.fromkeys("\u200b\u2060\ufeff", ""),
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
    "\u2264": "<=",
    "\u2265": ">=",
}
_DASHES = "\u2010\u2011\u2012\u2013\u2014"
# A dash is a minus only where no name could hold it: at the start of a word, or in an exponent.
_BEFORE_MINUS = r"[\s:=<>\[({,]$|[0-9.][eE]$"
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

    def plain(found: re.Match[str]) -> str:
        before = letters[max(0, found.start() - 2) : found.start()] or " "
        return found[0] if found[0] in _DASHES and not re.search(_BEFORE_MINUS, before) else _PLAIN[found[0]]

    return re.sub(f"[{''.join(_PLAIN)}]", plain, letters).encode(encoding, "surrogateescape")
