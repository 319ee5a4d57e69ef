import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile

import pytest

from renbi import load
from renbi.cli.inputs import filter_lines
from renbi.errors import RenbiError

TEXT = "user,item\nZoë,café €\n"
PAIRS = [("Zoë", "café €")]


def zipped(data, names=("export/log.csv", "__MACOSX/export/._log.csv")):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, data)
    return stream.getvalue()


def tarred(data, name="export/log.csv", mode="w:gz"):
    stream, member, link = io.BytesIO(), tarfile.TarInfo(name), tarfile.TarInfo("export/link.csv")
    member.size, link.type, link.linkname = len(data), tarfile.SYMTYPE, "log.csv"
    with tarfile.open(mode=mode, fileobj=stream) as archive:
        archive.addfile(member, io.BytesIO(data))
        archive.addfile(link)
    return stream.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zipped, tarred]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(save, table, caplog, encoding):
    caplog.set_level("INFO", "renbi")
    pairs = [("Zoë", "crème brûlée"), ("René", "café glacé")]
    path = save("".join(f"{a},{b}\n" for a, b in [("user", "item"), *pairs]).encode(encoding))
    assert table(path) == pairs
    load(path)
    assert ("with words like 'Zoë'" in caplog.text) == (not encoding.startswith("utf-8"))


def test_an_encoding_that_shows_only_far_down(save, table):
    text = "user,item\n" + "ann,tea\n" * 60_000 + "Оля,чёрный чай\nПётр,молоко\n"
    assert table(save(text.encode("cp1251")))[-1] == ("Пётр", "молоко")


def test_a_named_encoding(save, table):
    assert table(save("Оля,чай\n".encode("cp1251")), encoding="cp1251") == [("Оля", "чай")]


def test_damaged_utf8_is_refused_or_doubted(save, caplog):
    with pytest.raises(RenbiError, match=r"not all utf-8 text.*--encoding"):
        load(save(TEXT.encode() + b"a,\xe9\n"))
    load(save(b"\xe9" + TEXT.encode()))
    assert "if that is garbled, pass --encoding" in caplog.text


def packed(*packers, text=TEXT):
    data = text.encode()
    for pack in packers:
        data = pack(data)
    return data


LAYERS = [gzip.compress, gzip.compress, zipped, zipped, tarred, zipped]


@pytest.mark.parametrize("packers", [*([pack] for pack in PACKERS), LAYERS])
def test_packed_files_whatever_their_name(save, table, packers):
    assert table(save(packed(*packers))) == PAIRS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((packed(pack, text=TEXT * 100)[:-6], " is cut off") for pack in PACKERS),
        *((tarred(TEXT.encode(), mode="w")[:end], " is cut off") for end in (520, 1024, 1100)),
        (packed(*LAYERS, gzip.compress, gzip.compress), "packed over 8 times"),
        (zipped(TEXT, ["a.csv", "b.csv"]), r"'a\.csv', 'b\.csv'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(save, content, message):
    with pytest.raises(RenbiError, match=rf"data\.csv.*{message}"):
        load(save(content))


@pytest.mark.parametrize("pack", [gzip.compress, zipped, tarred])
def test_the_limit_on_unpacking(save, monkeypatch, pack):
    monkeypatch.setattr("renbi.reading.files.ANY_RATIO_BYTES", 1000)
    with pytest.raises(RenbiError, match="unpack it first"):
        load(save(pack(b"1,2\n" * 500_000)))


def test_a_tar_unpacks_only_into_its_own_folder(save, table, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    assert table(save(tarred(TEXT.encode(), "../log.csv"))) == PAIRS
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped, tarred])
def test_standard_input(table, monkeypatch, pack):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(pack(TEXT.encode()))))
    assert table("-") == PAIRS


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/fd")
def test_a_pipe(table):
    out, into = os.pipe()
    os.write(into, TEXT.encode())
    os.close(into)
    assert table(f"/dev/fd/{out}") == PAIRS
    os.close(out)


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/fd")
def test_a_filter_from_a_pipe():
    out, into = os.pipe()
    os.write(into, "café\rtea\n".encode())
    os.close(into)
    assert filter_lines(f"/dev/fd/{out}", None) == ["café", "tea"]
    os.close(out)


@pytest.mark.parametrize(
    "source",
    ["movielens-100", "", "a\0b", "x" * 5000, None, [(1, 2)]],
    ids=lambda source: repr(source)[:20],
)
def test_sources_that_are_not_there(source):
    with pytest.raises(RenbiError, match="movielens-100k"):
        load(source)
