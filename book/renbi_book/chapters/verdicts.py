"""The claims that matter, their limits, and every check behind them."""

import pandas as pd

from renbi_book import page, paper, rule
from renbi_book.chapters.netflix import NEAR, closeness
from renbi_book.checks import LITERAL_UCF
from renbi_book.results import Strong
from renbi_book.study import Recorded, Study
from renbi_book.wording import bare, counted, listing, literal, magnitude, minus, number, some_of

CLAIMS = {
    "gain": (
        "On MovieLens, RE-NBI improves NBI's ranking score by {gain_percent}%, at a = {best_a}."
    ),
    "all five": "RE-NBI beats NBI, Heter-NBI, UCF and OCF on all five metrics.",
    "table 1": "The values in Table 1, for six methods on MovieLens.",
    "nbi": (
        "NBI is more accurate than GRM and UCF. It ranks better than OCF, with similar precision."
    ),
    "lda": "RE-NBI ranks better than LDA, a topic model, in far less time.",
    "precision": "Precision also peaks at a negative a, but at another one.",
    "cubic": (
        "A third power, W³, gains about {cubic_gain_percent}% more, and a greedy search misses it."
    ),
    "diversity": "A negative a makes lists more diverse and less popular.",
    "unpopular": "RE-NBI helps people to find unpopular objects.",
    "cost": "NBI takes less work than UCF.",
    "ratings": "On Netflix, W² also improves the prediction of ratings.",
    "netflix": "On the paper's Netflix sample: the gain, the best a and the values in Table 2.",
}


def _claim(key: str) -> str:
    return minus(CLAIMS[key].format(**paper.MOVIELENS))


def _evidence(study: Study, key: str, own: pd.DataFrame) -> str:
    """What we found, in a line."""

    def value(opening: str) -> float:
        return float(own.loc[own["check"].str.startswith(opening), "mean"].iloc[0])

    def by_data(words: pd.Series) -> str:
        return "; ".join(words + " on " + own["data"])

    if key in ("gain", "netflix"):
        where = f" on {own['data'].iloc[0]}" if key == "netflix" else ""
        words = f"{value('The gain'):.1f}% at a = {number(value('The best a'), 2)}{where}"
        if key == "gain":
            return words
        data = study.sample("netflix-1001")
        near = closeness(data)
        cells = some_of(near.sum(), len(near), "value")
        return f"{words}. On {bare(data.label)}, {cells} that compare come within {NEAR:.0%}"
    if key == "lda":
        factor = magnitude(10 ** value("LDA's seconds"))
        return f"Better by {number(value('RE-NBI'), 4)}; LDA takes {factor} times as long"
    if key == "cubic":
        return f"{number(value('The further gain'), 1)}% more; {_tally(own).lower()}"
    if key == "unpopular":
        return by_data(
            own["mean"].map(
                lambda n: f"{abs(n):.0f} {'fewer' if n < 0 else 'more'} hidden links found"
            )
        )
    if key == "cost":
        return by_data(own["mean"].map(lambda n: "more work" if n < 0 else "less work"))
    if key == "ratings":
        change = value("The fall")
        rows = Recorded("netflix-3000").result("rating_errors").groupby("method")["RMSE"]
        plain = "; a plain baseline does better still" * bool(
            rows.mean()["baseline"] < rows.min()["channels"]
        )
        how = "falls" if change > 0 else "rises"
        return (
            f"With our own predictor, the error {how} by {abs(change):.3f} stars on "
            f"{own['data'].iloc[0]}{plain}"
        )
    return f"{_tally(own)}{_exceptions(own)}"


def _exceptions(own: pd.DataFrame) -> str:
    differing, close = (
        (own["verdict"] == verdict).sum() for verdict in (rule.DIFFERS, rule.TOO_CLOSE)
    )
    if differing + close != 1:
        return ""
    if close:
        return "; the other is too close to call"
    return f". The exception: {own.loc[own['verdict'] == rule.DIFFERS, 'check'].item()}"


def _tally(own: pd.DataFrame) -> str:
    tested = own[own["verdict"] != rule.NOT_TESTABLE]
    if tested.empty:
        return "Not tested in this run"
    held = int((tested["verdict"] == rule.REPLICATES).sum())
    words = f"{some_of(held, len(tested), 'check')} {'holds' if held < 2 else 'hold'}"
    return words[0].upper() + words[1:]


def claims(study: Study, found: pd.DataFrame) -> None:
    recorded = found["data"].map(bare).ne(found["data"])
    names = listing(dict.fromkeys(found.loc[recorded, "data"].map(bare)))
    found = found.assign(data=found["data"].map(bare))
    groups = dict(list(found.groupby("claim")))
    verdicts = {key: rule.on_all(groups[key]["verdict"]) for key in CLAIMS}
    evidence = {key: _evidence(study, key, groups[key]) for key in CLAIMS}
    page.table(
        pd.DataFrame(
            {
                "The paper claims": _claim(key),
                "We found": f"{evidence[key][0].upper()}{evidence[key][1:]}.",
                "Verdict": (Strong(verdicts[key]),),
            }
            for key in CLAIMS
        ),
        f"The paper's {counted(len(CLAIMS), 'main claim')}. Claims that it makes of both MovieLens "
        f"and Netflix are checked on both. Results on {names} were recorded earlier.",
        "claims",
    )
    page.write(_differences(found), _limits(study))


def _differences(found: pd.DataFrame) -> str:
    def described(row: pd.Series) -> str:
        where = "" if row["main"] and row["paper"] != "above 0" else f" on {literal(row['data'])}"
        theirs = (
            "claim needs more than 0" if row["paper"] == "above 0" else f"paper has {row['paper']}"
        )
        return f"- {row['check']}: {row['ours']}{where}, where the {theirs}."

    if (found["verdict"] == rule.NOT_TESTABLE).all():
        return "This run is not the paper's experiment, so it passes no verdict."
    parts = []
    for verdict, opening in (
        (rule.DIFFERS, "What differed"),
        (rule.TOO_CLOSE, "Too close to call"),
    ):
        lines = [described(row) for _, row in found[found["verdict"] == verdict].iterrows()]
        if lines:
            parts.append(f"**{opening}.**\n\n" + "\n".join(lines))
    if found.loc[found["check"] == LITERAL_UCF, "verdict"].item() == rule.REPLICATES:
        parts.append(
            "UCF's gap closes if its queue holds only the objects that it scores above zero, as "
            "the paper's text has it. [The errata](errata.md) show that, and the paper's slips."
        )
    return "\n\n".join(parts) or "Nothing that could be tested differed."


def _limits(study: Study) -> str:
    data = study.sample("netflix-3000")
    if isinstance(data, Recorded):
        netflix = (
            "The Netflix results were recorded on other samples, which can test its directions "
            "but not its numbers."
        )
    elif data.is_drawn_as_in_paper:
        netflix = "The Netflix results come from a new draw of as many users and films."
    else:
        netflix = (
            f"The Netflix results come from {literal(data.label)}, which can test its directions "
            "but not its numbers."
        )
    return (
        f"**What we could not test.** We do not have the paper's Netflix sample. {netflix} We had "
        "the paper's text without its images, so Figs. 3 to 10 were checked against what its "
        "text and captions say, and not against its curves. It gives no settings for LDA and no "
        "formula for ratings, so those two tests use ours. OCF always means the version that "
        "fits the paper's tables, and not its Eq. (9) as printed, whose lists are far more "
        "obscure than RE-NBI's."
    )


def example(study: Study, ours: pd.Series, gap: float, tolerance: float) -> None:
    if len(ours) < paper.PRINTED["runs"] or not study.follows_paper:
        page.write(
            "This run has too few splits or is not the paper's experiment, so the rule is silent."
        )
        return
    outcome = "replicates" if gap <= tolerance else "differs"
    page.write(
        f"NBI's ranking score is {ours.mean():.4f}, with $s$ = {ours.std():.4f}. That is {gap:.4f} "
        f"from the paper's, and the tolerance is {tolerance:.4f}, so the cell *{outcome}*."
    )


def every_check(found: pd.DataFrame) -> None:
    titles = {key: _claim(key) for key in CLAIMS} | {
        "details": "Counts, equations and the places of other optima."
    }
    for key, title in titles.items():
        own = found[found["claim"] == key]
        sets = list(dict.fromkeys(own["data"]))
        table = own[["check", "paper", "ours", "tolerance", "verdict"]].rename(columns=str.title)
        if len(sets) > 1:
            table.insert(1, "Data", own["data"].map(bare))
        page.table(
            table,
            f"{_tally(own)}. Ours are means ± standard deviations over splits of {listing(sets)}.",
            f"checks-{key.replace(' ', '-')}",
            own.drop(columns="main"),
            folded=f"{title} ({rule.on_all(own['verdict'])})",
        )
