"""What the commands leave out, and what they say of their input."""

import csv
import shlex
from pathlib import Path

import pytest

CASES = Path(__file__).parents[1] / "reading" / "cases"


def test_what_a_user_rated_low_is_offered_only_on_request(run):
    def items(*flags):
        flags += ("--method", "re-nbi")
        words = ["recommend", CASES / "rated-low.csv", "--min-rating", 3, "--user", "ann", *flags]
        return [line.split()[2] for line in run(*words).out.splitlines()[1:]]

    assert items() == items("--explain") == ["rice"]
    assert items("--include-rated") == ["jam", "rice"]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("zero-is-worst.csv --user ann", "rice"),
        ("zero-is-worst.csv --user ann --include-rated", "jam rice"),
        ("full-grid.csv --user ann", "jam rice"),
        ("events.csv --user ann --where event_type=purchase", "jam brush oats soap"),
        ("events.csv --user ann --where 3=purchase --where 3=view --where 2!=brush", "oats soap"),
        ("guest-padded.csv --user 42 --where 'user!=00042'", "p3"),
        ("thumbs.csv --user ann --rating-column is_recommended", "go pool"),
        ("thumbs-rating.csv --user ann", "go pool"),
        ("listing-renamed.csv --user ann --item-column 'Listing ID'", "Bee sticker"),
        ("review-titles.csv --user u1 --title-column none", "MIXER1"),
        ("name-beside-id.csv --user ann", "Brown rice"),
    ],
)
def test_the_rows_that_count_give_the_right_list_with_no_warning(run, words, expected):
    name, *flags = shlex.split(words)
    output = run("recommend", CASES / name, "--method", "nbi", "--format", "csv", *flags)
    rows = csv.DictReader(output.out.splitlines())
    assert " ".join(row.get("title", row["item"]) for row in rows) == expected
    assert output.err.count(name) == 1  # the report of what was read


def test_advice_names_an_id_before_a_name(run):
    said = run("recommend", CASES / "listing-renamed.csv", status=2).err
    assert "pass --item-column 'Listing ID'" in said


def test_ids_from_pandas_give_the_result_of_a_clean_file(run, tmp_path):
    source, clean = CASES / "float-ids-source.csv", tmp_path / "clean.csv"
    clean.write_text(source.read_text().replace(".0", ""))
    flags = ["--probe", CASES / "float-ids-probe.csv", "--length", 1, "--method", "nbi"]
    assert run("evaluate", source, *flags).out == run("evaluate", clean, *flags).out


def test_a_cold_probe_gets_one_notice(run):
    flags = ["--probe", CASES / "probe-cold.csv", "--length", 1]
    said = run("evaluate", CASES / "shop.csv", *flags).err
    assert said.count("3 of the 4 probe links (75%) are of users with no history") == 1


def test_so_does_a_random_split_of_one_time_buyers(run, tmp_path):
    (tmp_path / "log").write_text("user,item\n" + "".join(f"{n},{n % 3}\n" for n in range(20)))
    said = run("evaluate", tmp_path / "log", "--method", "grm").err
    assert said.count("are of users with no history") == 1


def test_a_probe_need_not_look_like_a_whole_log(run, shop, tmp_path):
    (tmp_path / "probe").write_text("user,item\n007,a\n007,b\n007,c\nNA,d\nNA,e\n")
    assert "two users" not in run("evaluate", shop, "--probe", tmp_path / "probe").err


def test_the_owner_of_a_real_export_gets_named_lists(run, sample_file):
    words = ["recommend", sample_file("online-retail-export.csv.gz"), "--user", 17850]
    words += ["--method", "nbi"]
    output = run(*words)
    assert "of fees ('POSTAGE'" in output.err
    assert len(output.err.splitlines()) == 1
    assert output.out.split()[:6] == ["user", "rank", "item", "score", "title", "17850.0"]
