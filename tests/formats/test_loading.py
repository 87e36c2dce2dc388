"""Files as people save them, and files that are no models."""

import bz2
import codecs
import gzip
import io
import lzma
import sys
import tracemalloc
from pathlib import Path

import pytest

import ipsolve
from ipsolve import InputError
from ipsolve.base.errors import OptionError
from ipsolve.formats import loading

INSTANCES = Path(__file__).parents[2] / "instances"
EXTENSIONS = ["mps", "lp", "dat-s", "cbf"]
PACKERS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress}
SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big end first": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "DOS end mark": lambda text: text.encode() + b"\x1a",
    "non-breaking space": lambda text: text.replace(" ", "\u00a0").encode(),
    "non-breaking space in Latin-1": lambda text: text.replace(" ", "\u00a0").encode("latin-1"),
    "typographic minus": lambda text: text.replace("-", "\u2212").encode(),
    "en dash from Windows": lambda text: text.replace("-", "\u2013").encode("cp1252"),
    "typographic relations": lambda text: text.replace(">=", "\u2265").encode(),
    "two gzip members": lambda text: gzip.compress(text[:50].encode()) + gzip.compress(text[50:].encode()),
    **{name: lambda text, pack=pack: pack(text.encode()) for name, pack in PACKERS.items()},
}


def blend(extension):
    return (INSTANCES / f"blend.{extension}").read_text()


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_however_a_file_is_saved_it_is_the_same_problem(extension, parse, written):
    clean = written(parse(blend(extension), extension), "cbf")
    for name, save in SAVINGS.items():
        assert written(parse(save(blend(extension)), extension), "cbf") == clean, name


@pytest.mark.parametrize("content", EXTENSIONS)
@pytest.mark.parametrize("extension", [*EXTENSIONS, "txt"])
def test_a_wrong_extension_is_overruled_with_a_warning(content, extension, parse):
    problem = parse(blend(content), extension)
    assert problem.format == content.replace("dat-s", "sdpa")
    assert problem.c.tolist() == [2, 4]
    assert len(problem.warnings) == (extension not in (content, "txt"))


def test_a_format_that_is_asked_for_is_not_overruled(parse):
    assert parse(blend("lp"), "mps", "lp").warnings == ()
    with pytest.raises(InputError, match=r"model\.lp:\d+: expected a section"):
        parse(blend("lp"), "lp", "mps")
    with pytest.raises(OptionError, match="unknown format"):
        parse(blend("lp"), "lp", "xls")


def test_a_dash_inside_a_name_stays(parse):
    problem = parse("min\n North\u2013South \u2013 2e\u20131 y\nend", "lp")
    assert (problem.variable_names, problem.c.tolist()) == (["North\u2013South", "y"], [1, -0.2])
    assert problem.warnings == ("model.lp:2: typographic blanks and signs are read as plain ones",)


def test_a_non_breaking_space_that_only_a_name_explains_stays(parse):
    problem = parse("min\n 2 New\u00a0York\nend", "lp")
    assert problem.variable_names == ["New\u00a0York"]
    assert problem.warnings == ("model.lp:2: typographic blanks and signs are read as parts of names",)


def test_typography_in_a_comment_is_no_oddity(parse):
    assert parse("\\ pages 3 \u2013 5\nmin\n x\nend", "lp").warnings == ()


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_names_are_text_and_are_written_back_unchanged(encoding, parse, written):
    problem = parse("min\n café + 2 cafè\nend".encode(encoding), "lp")
    assert problem.variable_names == ["café", "cafè"]
    assert "café".encode(encoding) in written(problem, "mps")[0]


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(blend("cbf").encode()))))
    problem = ipsolve.read("-")
    assert (problem.source, problem.format) == ("<stdin>", "cbf")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b" \n\n", "the file is empty"),
        (gzip.compress(b""), "the file is empty"),
        (b"version https://git-lfs.github.com/spec/v1\n", "a pointer to a large file"),
        (b"PK\x03\x04\x14\x00", "a zip archive"),
        (b"{\\rtf1 NAME", "rich text"),
        (b"a.mps".ljust(257, b"\0") + b"ustar\0 NAME", "a tar archive"),
        (b"NAME\nROWS\0\n N obj\n", ":2: there is a NUL byte"),
        (codecs.BOM_UTF16_LE + b"N\0A\0M", "begins as UTF-16"),
        (b"Dear colleague,\n", "not the beginning of an MPS, LP, SDPA or CBF file"),
    ],
)
def test_what_is_no_model_is_refused_for_what_it_is(content, complaint, parse):
    with pytest.raises(InputError, match=complaint):
        parse(content, "txt")


def test_a_path_that_cannot_be_read(tmp_path):
    for path, cause in ((tmp_path / "absent.mps", "No such file"), (tmp_path, "directory")):
        with pytest.raises(InputError, match=cause):
            ipsolve.read(path)


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_a_broken_archive_is_refused(pack, parse):
    packed = pack(blend("mps").encode())
    with pytest.raises(InputError, match="cut short"):
        parse(packed[:-5], "mps")
    with pytest.raises(InputError, match="damaged"):
        parse(packed[:40] + bytes(byte ^ 0x55 for byte in packed[40:]), "mps")


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_an_archive_longer_than_the_chunks_in_which_it_is_unpacked(pack, monkeypatch):
    monkeypatch.setattr(loading, "CHUNK", 64)
    monkeypatch.setattr(loading, "PACKED_CHUNK", 16)
    text = b"x" * 640 + blend("mps").encode()
    assert loading.load(io.BytesIO(pack(text) * 2)) == text * 2


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_an_archive_bomb_is_refused_in_little_memory(pack, parse, monkeypatch):
    monkeypatch.setattr(loading, "FREELY_UNPACKED", 1 << 20)
    bomb = pack(b" " * (1 << 20)) * 20_000
    tracemalloc.start()
    with pytest.raises(InputError, match="200 times its size"):
        parse(bomb, "mps")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6  # of 20 GB


def test_a_large_file_is_read_whole_however_it_was_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(loading, "CHUNK", 64)
    text, plain, packed = blend("mps").encode() * 9, tmp_path / "plain", tmp_path / "packed"
    plain.write_bytes(text), packed.write_bytes(gzip.compress(text))
    with plain.open("rb") as file, gzip.open(packed) as unpacking:
        assert loading.load(file) == loading.load(io.BufferedReader(unpacking)) == text


def test_a_text_past_the_limit_is_refused(parse, monkeypatch):
    monkeypatch.setattr(loading, "LARGEST_TEXT", 1000)
    for content in (b"x" * 1001, gzip.compress(b"x" * 1001)):
        with pytest.raises(InputError, match="longer than the limit"):
            parse(content, "lp")
