import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile

import pytest

from renbi.errors import RenbiError
from renbi.reading import read
from renbi.reading.files import unpacking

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
def test_encodings(save, table, encoding):
    path = save(TEXT.encode(encoding))
    assert table(path) == PAIRS
    assert ("Windows-1252" in read(path).columns) == (encoding == "cp1252")


def test_a_named_encoding(save, table):
    assert table(save("Оля,чай\n".encode("cp1251")), encoding="cp1251") == [("Оля", "чай")]


def test_damaged_utf8_is_not_taken_for_a_code_page(save):
    with pytest.raises(RenbiError, match=r"line 3: .*--encoding"):
        read(save(TEXT.encode() + b"a,\xe9\n"))
    with pytest.raises(RenbiError, match=r"line 1: .*--encoding"):
        read(save(b"\xe9" + TEXT.encode()))


@pytest.mark.parametrize("pack", PACKERS)
def test_packed_files_whatever_their_name(save, table, pack):
    assert table(save(pack(TEXT.encode()))) == PAIRS


@pytest.mark.parametrize("pack", PACKERS)
def test_cut_off_files(save, pack):
    with pytest.raises(RenbiError, match=r"data\.csv is cut off"):
        read(save(pack(TEXT.encode() * 100)[:-6]))


@pytest.mark.parametrize("pack", [gzip.compress, zipped, tarred])
def test_the_limit_on_unpacking(save, monkeypatch, pack):
    monkeypatch.setattr(unpacking, "ANY_RATIO_BYTES", 1000)
    with pytest.raises(RenbiError, match="unpack it first"):
        read(save(pack(b"1,2\n" * 500_000)))


@pytest.mark.parametrize("length", [520, 1024, 1100])
def test_a_cut_off_tar(save, length):
    with pytest.raises(RenbiError, match="cut off"):
        read(save(tarred(TEXT.encode(), mode="w")[:length]))


def test_a_tar_unpacks_only_into_its_own_folder(save, table, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    assert table(save(tarred(TEXT.encode(), "../log.csv"))) == PAIRS
    assert not list(scratch.iterdir())


def test_an_archive_of_several_tables(save):
    with pytest.raises(RenbiError, match=r"'a\.csv', 'b\.csv'"):
        read(save(zipped(TEXT, ["a.csv", "b.csv"])))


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


@pytest.mark.parametrize(
    "source",
    ["movielens-100", "", "a\0b", "x" * 5000, None, [(1, 2)]],
    ids=lambda source: repr(source)[:20],
)
def test_sources_that_are_not_there(source):
    with pytest.raises(RenbiError, match="movielens-100k"):
        read(source)
