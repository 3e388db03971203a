"""The tables and figures in which chapters 6 to 10 report the paper's experiments."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

from bdma_book import plots, stats
from bdma_book.paper_experiments import SYMBOLS, TITLES, setting


def over_time(history: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """The mean and the standard error behind each curve."""
    groups = history.groupby(["scale", "algorithm", "iteration"], sort=False)[columns]
    return groups.mean().join(groups.sem(), lsuffix="_mean", rsuffix="_se").reset_index()


def like_the_papers(cells: pd.DataFrame) -> pd.DataFrame:
    """Lay out `stats.beside_paper` as the paper does, with three rows for each scale."""
    rows = []
    for (study, scale), own in cells.groupby(["study", "scale"], sort=False):
        digits = 3 if study == "ackley" else 2
        for name, entries in {
            "ours": [stats.mean_and_error(*cell, digits) for cell in zip(own["mean"], own.se)],
            "paper": [stats.mean_and_error(*c, digits) for c in zip(own.paper_mean, own.paper_se)],
            "ours is": own.agreement,
        }.items():
            head = {SYMBOLS[str(study)]: f"{scale:g}" if name == "ours" else "", "": name}
            rows.append(head | dict(zip(own.algorithm, entries)))
    return pd.DataFrame(rows)


def draw_curves(history: pd.DataFrame) -> None:
    """Best fitness over time, one panel a scale."""
    groups = list(history.groupby(["study", "scale"], sort=False))
    for ax, (_, own) in zip(plots.panels(setting(*key) for key, _ in groups), groups):
        plots.curves(ax, own)
    plots.finish("iteration", "best fitness so far")


def draw_runs(table: pd.DataFrame) -> None:
    """Every run's best fitness with the paper's mean beside it, one panel a scale."""
    groups = list(table.groupby(["study", "scale"], sort=False))
    for ax, (_, own) in zip(plots.panels(setting(*key) for key, _ in groups), groups):
        plots.strips(ax, own)
        theirs = stats.beside_paper(own).paper_mean
        ax.plot(theirs, theirs.index, "D", mfc="white", color="k", ms=5, label="the paper's mean")
    plots.finish("best fitness")


def draw_effects(parts: pd.DataFrame) -> None:
    """A12 with its interval for each part of a claim."""
    shades = {stats.SUPPORTED: plots.OTHER, stats.CONTRADICTED: plots.FRONT}
    ax = plt.subplots(figsize=(7, 0.9 + 0.22 * len(parts)))[1]
    labels = [f"{part} ({outcome})" for part, outcome in zip(parts.part, parts.outcome)]
    plots.intervals(ax, parts, labels, [shades.get(o, "gray") for o in parts.outcome])
    ax.axvline(0.5, color="k", lw=0.8)
    ax.set(xlim=(-0.03, 1.03), xlabel="chance that the first wins a pair of runs")


def draw_sweep(table: pd.DataFrame, column: str, paper_value: float) -> None:
    """The mean `score` within two standard errors at each value of a setting, a line a size."""
    for ax, study in zip(plots.panels(TITLES.values(), sharey=False, height=3), TITLES):
        own = table[table.study == study].reset_index(drop=True)
        values, sizes = np.unique(own[column]), own.get("scale", 0 * own.score).map("{:g}".format)
        if "reading" in own and own.reading.nunique() > 1:
            sizes += ", " + own.reading
        shades = sns.dark_palette(plots.color("BDMA-2"), sizes.nunique() + 1, reverse=True)[:-1]
        sns.pointplot(
            own,
            x=column,
            y="score",
            hue=sizes,
            palette=shades,
            errorbar=("se", 2),
            linewidth=1.2,
            markers=["o", "s", "^"] * sizes.nunique(),
            linestyles=["-", "--", ":"] * sizes.nunique(),
            legend=sizes.nunique() > 1,
            ax=ax,
        )
        if ax.get_legend():
            low, high = ax.get_ylim()
            ax.set_ylim(top=high + (high - low) / 3)  # room for the legend
            box: Any = {"frameon": True, "framealpha": 0.7, "edgecolor": "white"}
            ax.legend(title=SYMBOLS[study], fontsize=8, loc="upper left", **box)
            for line in ax.lines:  # so that they stay out of the figure's own legend
                line.set_label("")
        for at in np.flatnonzero(values == paper_value).tolist():
            ax.axvline(at, color="k", ls=":", lw=1, label="the paper's value")
        ax.set_xticks(range(len(values)), [f"{v:g}" for v in values], fontsize=8, rotation=45)
        ax.set(xlabel="", ylabel="")


def draw_grid(parts: pd.DataFrame) -> None:
    """For each reading and claim, how many of its parts came out, and how many the other way."""
    heads = {
        "P1": "Four peaks:\nnovelty\nfinds first",
        "P3": "Four peaks:\nonly three\nkeep all",
        "E1": "ETF:\nBDMA-2a\nwins",
        "E2": "ETF:\nBDMA-2\nwins",
        "A1": "Ackley:\nBDMA-2\nwins",
        "A2": "Ackley:\nBDMA-2a\nwins",
    }
    ax = plt.subplots(figsize=(7.5, 5))[1]
    for row, (_, of_reading) in enumerate(parts.groupby("reading", sort=False)):
        for column, name in enumerate(heads):
            outcomes = list(of_reading.outcome[of_reading.name == name])
            good, bad = outcomes.count(stats.SUPPORTED), outcomes.count(stats.CONTRADICTED)
            if bad:
                words, shade = f"{good} for,\n{bad} against", "#F0BFC1"
            elif good == len(outcomes):
                words, shade = "holds", "#7FB8D8"
            elif good:
                words, shade = f"{good} for,\n{len(outcomes) - good} open", "#D5E8F3"
            else:
                words, shade = "open", "#EEEEEE"
            ax.barh(row, 0.96, 0.92, left=column - 0.48, color=shade)
            ax.text(column, row, words, ha="center", va="center", fontsize=8)
    rows = parts.reading.replace("default", "as printed").unique()
    ax.set_xticks(range(len(heads)), heads.values(), fontsize=8.5)
    ax.set_yticks(range(len(rows)), rows, fontsize=9)
    ax.set(xlim=(-0.5, len(heads) - 0.5), ylim=(len(rows) - 0.5, -0.5), frame_on=False)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
