"""`renbi data`, and sets by name, on a local server with invented files."""

import gzip
import hashlib
import io
import os
import pickle
import socket
import ssl
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pooch
import pytest
import requests
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array, save_npz

import renbi
from renbi.cli import main
from renbi.reading import Hints, read
from renbi_book.data import load
from renbi_book.inputs import downloading, fetching, identity, preparing
from renbi_book.inputs.recorded import Recorded
from renbi_book.inputs.sets import SETS
from renbi_book.inputs.study import Study

RATINGS = "1 7 5\n1 8 2\n2 7 3\n3 9 4\n"
PARTS = {"a": "1 7\n", "b": "1 8", "c": "2 7\n"}
INVENTED = ["netflix-3000", "netflix-5k5k", "movielens1m-m1"]
LISTS = {"train": "0 1 2 3\n1 2\n", "test": "0 4\n1 3 4\n"}


def links(text, **hints):
    path = fetching.data_folder().parent / "text"
    path.write_text(text)
    return identity.checksum(read(path, Hints(**hints), with_times=True))


@pytest.fixture
def server(tmp_path, monkeypatch):
    """It has three invented sets. `trouble` holds the statuses that a file gets before it comes."""
    state = SimpleNamespace(trouble={}, asked=[], pauses=[], folder=tmp_path / "data", wait="7")
    state.files = {"ratings": RATINGS, **PARTS, **LISTS}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            name = self.path.removeprefix("/mirror/sets.invalid/")
            state.asked.append(name)
            status = (state.trouble.get(name) or [200]).pop(0)
            if status == "reset":
                return
            body = state.files[name].encode()
            self.send_response(200 if status in ("cut", "stall") else status)
            self.send_header("Content-Length", str(len(body)))
            if status == 429:
                self.send_header("Retry-After", state.wait)
            self.end_headers()
            self.wfile.write(body[:1] if status in ("cut", "stall") else body)
            if status == "stall":
                self.rfile.read(1)  # until the client gives up

        def log_message(self, *_):
            pass

    def invent(key, names, *sums):
        files = {name: hashlib.sha256(state.files[name].encode()).hexdigest() for name in names}
        facts = {"links": list(sums), "files": {"https://sets.invalid/": files}}
        monkeypatch.setitem(SETS, key, replace(SETS[key], credit="Invented", **facts))

    monkeypatch.setenv("RENBI_DATA", str(state.folder))
    monkeypatch.setattr(pooch.core, "time", SimpleNamespace(sleep=state.pauses.append))
    invent("netflix-3000", ["ratings"], links(RATINGS))
    invent("netflix-5k5k", PARTS, links("2 7\n1 8\n1 7\n"))
    invent("movielens1m-m1", LISTS, *(links(own, layout="lists") for own in LISTS.values()))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("RENBI_MIRROR", f"http://127.0.0.1:{http.server_port}/mirror")
        yield state
        http.shutdown()


def stored(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def test_sets_are_fetched_once_with_their_credit(server, capsys):
    assert main(["data", *INVENTED]) == main(["data", *INVENTED]) == 0
    assert server.asked == list(server.files)
    assert gzip.decompress((server.folder / "netflix-3000.txt.gz").read_bytes()).decode() == RATINGS
    assert stored(server.folder / "benchmarks") == ["test.txt.gz", "train.txt.gz"]
    paths, said = capsys.readouterr()
    assert paths.splitlines()[0] == str(server.folder / "netflix-3000.txt.gz")
    assert (said.count("Credit: Invented"), said.count("for research")) == (6, 2)


def test_a_passing_failure_is_tried_again(server, monkeypatch):
    monkeypatch.setattr(downloading, "_TIMEOUT", 0.5)
    server.trouble = {"b": [429, 503, "cut", "reset", "stall"]}
    assert main(["data", "netflix-5k5k"]) == 0
    assert server.asked == ["a", *"b" * 6, "c"]


def test_a_dropped_handshake_is_tried_again(server, monkeypatch, capsys):
    def hang_up():
        for _ in range(6):
            with listener.accept()[0] as connection:
                connection.recv(4096)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=hang_up, daemon=True).start()
        monkeypatch.setenv("RENBI_MIRROR", f"https://127.0.0.1:{listener.getsockname()[1]}/")
        assert main(["data", "netflix-3000"]) == 2
    assert len(server.pauses) == 5
    assert "the transfer broke off" in capsys.readouterr().err


@pytest.mark.parametrize(("wait", "tries", "minutes"), [("", 6, 30), ("7", 6, 30), ("600", 1, 10)])
def test_a_lasting_block_stops_all_sets_and_the_next_run_goes_on(
    server, capsys, wait, tries, minutes
):
    server.trouble, server.wait = {"c": [429] * tries}, wait
    assert main(["data", "netflix-5k5k", "netflix-3000"]) == 2
    assert f"again in {minutes} min" in capsys.readouterr().err
    assert server.asked == ["a", "b", *"c" * tries]
    server.asked.clear()
    assert main(["data", "netflix-5k5k"]) == 0
    assert server.asked == ["c"]


def test_past_an_expired_certificate_a_file_can_be_saved_by_hand(server, capsys, monkeypatch):
    def expired(*_, **__):
        raise requests.exceptions.SSLError from ssl.SSLCertVerificationError("expired")

    monkeypatch.setattr(requests, "get", expired)
    assert main(["data", "netflix-3000"]) == 2
    place = server.folder / "downloads/sets.invalid/ratings"
    said = capsys.readouterr().err
    assert f"cannot be trusted. If you can download it by hand, save it as {place}" in said
    assert not server.pauses
    place.write_text(RATINGS)
    assert main(["data", "netflix-3000"]) == 0


def test_a_folder_that_cannot_be_written_is_named_with_the_cause(server, capsys):
    server.folder.write_text("a file")
    assert main(["data", "netflix-3000"]) == 2
    assert f"cannot write to {server.folder} (Not a directory)" in capsys.readouterr().err


def test_a_mirror_with_no_scheme_is_named(server, capsys, monkeypatch):
    monkeypatch.setenv("RENBI_MIRROR", "127.0.0.1/mirror")
    assert main(["data", "netflix-3000"]) == 2
    assert "RENBI_MIRROR must begin with http" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("missing", "HTTP 404"), ("changed", "SHA-256 differs"), ("links", "requirements.txt")],
)
def test_a_failure_names_its_cause_and_stops_no_other_set(server, capsys, fault, cause):
    if fault == "missing":
        server.trouble["ratings"] = [404]
    elif fault == "changed":
        server.files["ratings"] += "4 9 5\n"
    else:
        SETS["netflix-3000"].links[0] = "other"
    assert main(["data", "netflix-3000", "netflix-5k5k"]) == 2
    (line,) = [line for line in capsys.readouterr().err.splitlines() if cause in line]
    assert line.strip().startswith("netflix-3000: ")
    assert ("/mirror/sets.invalid/ratings" in line) == (fault != "links")
    assert str(server.folder / "netflix-3000.txt.gz") in line
    expected = ["a", "b", "c", "netflix-5k5k.tsv.gz"] + ["ratings"] * (fault == "links")
    assert stored(server.folder) == expected


def test_with_no_network_a_prepared_copy_serves_if_its_links_are_right(server, capsys, monkeypatch):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        monkeypatch.setenv("RENBI_MIRROR", f"http://127.0.0.1:{unused.getsockname()[1]}/")
        assert main(["data", "netflix-3000"]) == 2
    assert "no connection" in capsys.readouterr().err
    assert not server.pauses
    copy = server.folder / "netflix-3000.txt"
    copy.write_text("".join(reversed(RATINGS.replace(" ", ",").splitlines(keepends=True))))
    assert main(["data", "netflix-3000"]) == 0
    copy.write_text(RATINGS.replace("5", "4"))
    assert main(["data", "netflix-3000"]) == 2
    assert f"Move {copy} away" in capsys.readouterr().err
    assert copy.read_text() == RATINGS.replace("5", "4")


@pytest.mark.parametrize("command", ["data", "records"])
def test_an_unknown_name_is_refused_first(server, capsys, command):
    assert main([command, "netflix-3000", "stem"]) == 2
    assert "did you mean 'steam'" in capsys.readouterr().err
    assert not server.asked


def test_a_name_brings_its_threshold_and_layout_unless_a_file_has_it(server, monkeypatch, tmp_path):
    study = Study(dataset="netflix-3000", netflix="movielens1m-m1")
    assert (study.name, study.size["links"], study.is_prize_draw) == ("Netflix-3000", 3, False)
    assert study.live_netflix.size == {"users": 2, "objects": 3, "links": 4}
    assert Study(dataset="netflix-3000", min_rating=5).size["links"] == 1
    assert Study(dataset="netflix-3000", hints={"where": "1!=1"}).size["links"] == 2
    monkeypatch.chdir(tmp_path)
    (tmp_path / "netflix-3000").write_text("1 2\n")
    assert Study(dataset="netflix-3000").size["links"] == 1
    with pytest.raises(renbi.RenbiError, match=r"the named data sets are .*steam"):
        Study(dataset="stem").size  # noqa: B018


def test_the_records_were_made_on_the_links_that_are_fetched():
    for key, own in SETS.items():
        facts = Recorded(key).provenance
        assert [facts[n] for n in ("sha256", "test_sha256") if n in facts] == own.links
        assert key == "movielens-100k" or callable(getattr(preparing, own.preparation))
    assert [Study().checksum] == SETS["movielens-100k"].links


def test_the_modules_own_load_says_how_to_get_a_set(server):
    with pytest.raises(renbi.RenbiError, match=r"renbi data steam.*renbi_book\.data\.load"):
        renbi.load("steam")
    assert load("netflix-3000").links.nnz == 3


ROWS = st.lists(st.tuples(*[st.integers(1, 12)] * 4), min_size=2, unique=True)


@given(ROWS, st.integers(0, 3), st.randoms())
def test_a_checksum_follows_every_value_and_no_order(rows, column, random):
    def checksum(rows, kind=int):
        frame = pd.DataFrame(rows, columns=["user", "item", "rating", "timestamp"]).astype(kind)
        return identity.checksum(read(frame, with_times=True))

    assert checksum(random.sample(rows, len(rows)), str) == checksum(rows)
    changed = np.array(rows)
    changed[0, column] = 13
    assert checksum(changed) != checksum(rows)


def zipped(name, content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        files.writestr(name, content)
    return archive.getvalue()


def saved(save, array):
    save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


USERS = pd.DataFrame(
    {"UserID": [10, 9], "ItemID": [[5, 30, 5], [30]], "Timestamp": [[180, 120, 60], [240]]}
)
USERS.columns = USERS.columns.astype(object)  # as the pandas of the public copies had them
SHOP = "CustomerID,StockCode,Quantity,InvoiceDate\n"
# In each, user 10 has item 5 from second 60 and item 30 from 120, and user 9 has item 30 from 240.
LOGS = {
    "bitcoin-otc": [b"10,5,1,180\n10,30,2,120\n10,5,3,60\n9,30,1,240\n9,5,-1,1\n"],
    "movietweetings": [b"10::05::6::60\n10::030::9::120\n9::030::10::240\n9::05::5::1\n"],
    "deskdrop": [
        zipped("x.csv", "timestamp,personId,contentId\n180,10,5\n60,10,5\n120,10,30\n240,9,30")
    ],
    "foursquare-nyc": [saved(np.save, np.int32([[10, 5, 3], [10, 5, 1], [10, 30, 2], [9, 30, 4]]))],
    "steam": [zipped("user2item.pkl", pickle.dumps(USERS, 5))],
    "online-retail": [
        f"{SHOP}10.0,05,1,1970-01-01 00:01:00\n10.0,30,2,1970-01-01 00:02:00\n".encode(),
        f"{SHOP}9.0,30,1,1970-01-01 00:04:00\n,05,1,1970-01-01 00:00:00\n"
        "9.0,POST,1,1970-01-01 00:00:00\n9.0,05,-1,1970-01-01 00:00:00\n".encode(),
    ],
}


def prepared(key, contents, folder):
    files = [folder / str(number) for number in range(len(contents))]
    for file, content in zip(files, contents, strict=True):
        file.write_bytes(content)
    return getattr(preparing, SETS[key].preparation)(*files)


@pytest.mark.parametrize("key", LOGS)
def test_a_log_has_first_times_and_ids_that_are_drawn_anew(key, tmp_path, monkeypatch):
    todays = {"pandas.DataFrame", "pandas.Index", "pandas.RangeIndex"}  # names in a new pickle
    monkeypatch.setattr(preparing, "_NAMES_IN_A_FRAME", preparing._NAMES_IN_A_FRAME | todays)
    (text,) = prepared(key, LOGS[key], tmp_path)
    random = np.random.default_rng(0)
    (nine, ten), (five, thirty) = random.permutation(2), random.permutation(2)
    start = 1_333_475_940 if key == "foursquare-nyc" else 0
    expected = [[ten, five, start + 60], [ten, thirty, start + 120], [nine, thirty, start + 240]]
    assert pd.read_csv(io.StringIO(text)).to_numpy().tolist() == sorted(expected)


def test_a_matrix_becomes_a_line_for_each_user(tmp_path):
    matrix = saved(save_npz, csr_array([[0, 1, 1], [1, 0, 0]]))
    assert prepared("gowalla", [matrix, b"0 0\n"], tmp_path) == ["0 1 2\n1 0\n", "0 0\n"]


def test_movielens_is_renumbered_and_trimmed_until_nothing_is_left_to_drop(tmp_path):
    rows = [(user, 5 * item, 3) for user in range(10) for item in range(1, 11)]
    # User 10 falls short only once film 99 has gone. User 11 likes nothing.
    rows += [(10, item, 4) for item in (*range(5, 50, 5), 99)]
    rows += [(11, 5 * item, 2) for item in range(1, 11)]
    archive = [zipped("ml-1m/ratings.dat", "".join(f"{u}::{i}::{r}::7\n" for u, i, r in rows))]
    (ratings,) = prepared("movielens-1m", archive, tmp_path)
    assert ratings.splitlines()[108:111] == ["10\t9\t4", "10\t11\t4", "11\t1\t2"]
    (log,) = prepared("movielens-1m-dated", archive, tmp_path)
    assert log.splitlines()[1:] == [f"{user},{item},7" for user in range(10) for item in range(10)]


def test_a_pickle_gets_only_the_parts_of_a_frame(tmp_path):
    with pytest.raises(pickle.UnpicklingError, match="getcwd"):
        prepared("steam", [zipped("user2item.pkl", pickle.dumps(os.getcwd))], tmp_path)
