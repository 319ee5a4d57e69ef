"""A site on a reader's own data does not publish their users' ids."""

import base64
import html
import re

import pytest
from synthetic import log

from renbi_book.building import build, site
from renbi_book.inputs.study import Study


def readable(path):
    """The file's text, without the escapes and the packing that would hide an id from a search."""
    text = path.read_text("utf-8", "replace")
    packed = re.findall(r"base64,((?:[\w+/]{4})+)", text)
    unpacked = (base64.b64decode(part).decode(errors="replace") for part in packed)
    return html.unescape(" ".join([text, *unpacked]))


@pytest.mark.notebooks
def test_no_file_of_the_site_holds_an_id_but_the_one_that_was_asked_for(tmp_path):
    rows = log()
    rows["user"] = "secret" + rows["user"] + "@shop.invalid"
    rows.to_csv(tmp_path / "orders.csv", index=False)
    given = {"dataset": str(tmp_path / "orders.csv"), "runs": 1, "user": "secretu7@shop.invalid"}
    given["hints"] = "{where: [user!=secretu9@shop.invalid, rating!=1]}"
    folder = build.build([], given, tmp_path / "out").parent
    texts = {name: readable(folder / name) for name in site.files(folder)}
    assert {found for text in texts.values() for found in re.findall(r"secretu\d+", text)} == {
        "secretu7"
    }
    assert "user #1" in texts["book/explorer.html"]
    assert "rating!=1" in texts["book/provenance.html"]


def test_a_users_number_is_not_their_id_and_public_data_keeps_its_ids(tmp_path):
    (tmp_path / "log.csv").write_text("user,item\n1,a\n2,a\n2,b\n3,a\n3,b\n3,c\n")
    study = Study(dataset=tmp_path / "log.csv", user="2")
    assert list(map(study.user_name, "123")) == ["user #3", "user 2", "user #1"]
    assert Study().user_name("196") == "user 196"
