"""The closing chapter's statements."""

import pandas as pd

from renbi_book import findings, page, paired, rule, verdicts
from renbi_book.results import best, leader
from renbi_book.study import Study
from renbi_book.wording import against, better_or_worse, counted, listing, literal, some_of, spelled

_OVERSHOOT = 0.25  # how far past the best a we look for the cliff


def replicated(study: Study, found: pd.DataFrame, curve: pd.DataFrame) -> None:
    a = best(curve, "a")
    result = (
        f"With random links hidden, the best $a$ on {literal(study.name)} is {a:g}, and its "
        f"ranking score is {against(findings.percent_gained(curve, a))} NBI's."
    )
    if not study.follows_paper:
        held = sum(
            verdicts.on_own_data(found, key) == verdicts.HOLDS for key in verdicts.DIRECTIONS
        )
        page.write(
            f"{result} On average this run bears out "
            f"{some_of(held, len(verdicts.DIRECTIONS), 'finding')} on "
            "[the front page](index.md)."
        )
        return
    usual = pd.Series({key: verdicts.verdict(found, key) for key in verdicts.CLAIMS})
    strictly = [verdicts.stricter_verdict(found, key) or usual[key] for key in verdicts.CLAIMS]
    others = usual[usual != rule.REPLICATES].value_counts()
    tally = listing(f"{spelled(count)} *{verdict}*" for verdict, count in others.items())
    page.write(
        f"{result} That is the paper's main claim, and its verdict is **{usual['gain']}**. Of "
        f"[its {counted(len(usual), 'claim')}](index.md), we replicate "
        f"{_count((usual == rule.REPLICATES).sum())}, or "
        f"{_count(strictly.count(rule.REPLICATES))} on a stricter reading. The other verdicts are "
        f"{tally}."
    )


def _count(count: int) -> str:
    return spelled(count) if count else "none"


def why(study: Study, terms: pd.DataFrame) -> None:
    share, data = findings.popularitys_share(terms), literal(study.compact.name)
    if share is None:
        page.write(f"This does not apply: subtracting $W^2$ gains next to nothing on {data}.")
        return
    page.write(
        "NBI's votes drift towards the objects that everybody has, and $W^2$ holds more of that "
        f"drift than $W$ does. On {data}, [subtracting popularity alone](spectrum.md), at its own "
        f"best weight, gives **{share} of the gain**. "
        "You may call popularity a reason that is counted many times, as "
        "the paper does in passing. Whether $W^2$ also singles out repeats of a particular taste, "
        "such as one series of films, we have not shown."
    )


def limits(
    study: Study, curve: pd.DataFrame, in_time: pd.DataFrame | None, gowalla: pd.DataFrame
) -> None:
    a, lines = best(curve, "a"), []
    beyond = min(curve["a"].unique(), key=lambda value: abs(value - (a - _OVERSHOOT)))
    if beyond < a:
        lines.append(
            f"- **Past the best $a$.** At {beyond:g} in place of {a:g}, the ranking score is "
            f"{against(findings.percent_gained(curve, beyond))} NBI's. And "
            "[the best $a$ varies](accuracy.md) from one data set to the next."
        )
    if in_time is None:
        lines.append("- **In the future.** This does not apply: the data cannot be split by time.")
    else:
        random_a, gain = findings.on_future(in_time)
        most = findings.most_gained(in_time[in_time["probe"] == "future"])
        latest = findings.percent_gained(in_time[in_time["probe"] == "latest"], random_a)
        users = in_time.loc[in_time["probe"] == "future", "users"].mean()
        lines.append(
            f"- **In the future.** With [one cut in time](time.md), $a$ = {random_a:g} makes the "
            f"ranking score {better_or_worse(gain)}, and no negative $a$ gains more than "
            f"{most:.1f}%. That rests on about {users:,.0f} users of "
            f"{literal(study.compact.name)}. "
            f"If we hide only each user's latest links, it is {better_or_worse(latest)}."
        )
    ndcg = gowalla.set_index("method")["ndcg"]
    lines.append(
        "- **On some other data.** On [Gowalla's test](benchmarks.md), RE-NBI's recorded nDCG at "
        f"the paper's $a$ is {against(100 * (ndcg['RE-NBI'] / ndcg['NBI'] - 1))} NBI's."
    )
    page.write("\n".join(lines))


def advice(study: Study, rivals: pd.DataFrame, race: pd.DataFrame | None) -> None:
    lines = [f"- **On [random splits](comparison.md),** {_best_for_lists(rivals, 'RE-NBI')}"]
    if race is None:
        lines.append("- **After a cut in time:** this does not apply, as the data allows none.")
    else:
        cuts = race[race["by"] == "time"]
        simple = paired.margin(cuts, "Recent popularity", "NBI", "ndcg")
        lines.append(
            f"- **After [a cut in time](time.md),** {_best_for_lists(cuts, 'NBI')} A list of "
            f"recent best-sellers, the same for all, is {simple} NBI. {findings.whole_queue(cuts)}"
        )
    page.write(
        f"Among the methods that we tuned on {literal(study.compact.name)}, by nDCG, which judges "
        "the top of a list:",
        "\n".join(lines),
    )


def _best_for_lists(rows: pd.DataFrame, usual: str) -> str:
    first = leader(rows, "ndcg")
    second = leader(rows[rows["method"] != first], "ndcg")
    if paired.side(rows, first, second, "ndcg"):
        words, subject = f"{literal(first)} leads.", "It"
    else:
        words = f"{literal(first)} and {literal(second)} lead, too close to tell apart."
        subject = "The first"
    if first == usual:
        return words
    return f"{words} {subject} is {paired.margin(rows, first, usual, 'ndcg')} {usual}."
