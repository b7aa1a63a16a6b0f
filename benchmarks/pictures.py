#!/usr/bin/env python3
"""Draw the manual's pictures into docs/images. The chart shows figures that it reads from docs/benchmarks.md.

It needs the test extra, and Chromium with its driver.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"
CORPUS, PROBING = "sotu", "KenLM, probing"
SENTENCE, POINTED_AT = "we must work together to keep the american dream alive for our robots .", "dream"
COLOURS = {"KenLM": "#8c8c8c", "expected": "#1f6fb2", "skipgram": "#d9822b"}


def column(title: str) -> dict[str, float]:
    """Returns the corpus's figure in each row of one of the benchmarks' tables."""
    table = re.search(rf"^\| {title} \|.*\n(\|.*\n)+", (DOCS / "benchmarks.md").read_text("utf-8"), re.MULTILINE)[0]
    head, _, *rows = ([cell.strip() for cell in line.replace("`", "").split("|")[1:-1]] for line in table.splitlines())
    return {row[0]: float(re.match(r"[\d.,]+", row[head.index(CORPUS)])[0].replace(",", "")) for row in rows}


def panels() -> dict[str, dict[str, tuple[float, str]]]:
    """Returns, under each panel's title, every model's figure and its label."""
    perplexities, times, sizes = column("Perplexity"), column("`score`") | {PROBING: 1.0}, column("File")
    perplexities = {model: perplexities[model.split(",")[0]] for model in times}
    return {
        "Perplexity": {model: (perplexities[model], f"{perplexities[model]:.1f}") for model in times},
        "Time to score a sentence": {model: (times[model], f"{times[model]:.2f}×") for model in times},
        "Size of the file": {model: (sizes[model], f"{sizes[model]:.1f} MB") for model in times},
    }


def draw_chart(path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    # Text stays text, and the ids are the same in every run.
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "nltk-cnlm", "font.size": 11})
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    for axes, (title, bars) in zip(figure.subplots(1, 3, sharey=True), panels().items(), strict=True):
        names = [name + " (default)" * (name == "expected, fast") for name in bars]
        values, labels = zip(*bars.values(), strict=True)
        axes.bar_label(
            axes.barh(names, values, color=[COLOURS[name.split(",")[0]] for name in bars]), labels, padding=3
        )
        axes.set(xticks=[], xlim=(0, 1.35 * max(values)), ylim=(len(bars) - 0.5, -0.5))
        axes.set_title(title, loc="left", fontsize=12, fontweight="bold")
        axes.tick_params(length=0)
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    text = column("File")["the training text"]
    figure.supxlabel(f"Shorter is better. Trained on {text} MB of speeches. KenLM's models are 5-grams.", fontsize=10)
    figure.savefig(path, metadata={"Date": None})


def cnlm(folder: str, arguments: str, *more: object) -> None:
    subprocess.run([sys.executable, "-m", "nltk_cnlm", *arguments.split(), *map(str, more)], cwd=folder, check=True)


def photograph_explanation(page: Path, path: Path) -> None:
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("--headless", "--no-sandbox", "--disable-background-networking", "--hide-scrollbars"):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
        size = {"width": 850, "height": 265, "deviceScaleFactor": 1.5, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.get(page.as_uri())
        webdriver.ActionChains(browser).send_keys("\t" * (SENTENCE.split().index(POINTED_AT) + 1)).perform()
        browser.save_screenshot(path)


if __name__ == "__main__":
    (images := DOCS / "images").mkdir(exist_ok=True)
    draw_chart(images / "beside-kenlm.svg")
    with tempfile.TemporaryDirectory() as folder:
        cnlm(folder, "demo --files .")
        cnlm(folder, "train train.txt --model model.cnlm")
        cnlm(folder, "explain model.cnlm --html page.html", SENTENCE)
        photograph_explanation(Path(folder, "page.html"), images / "explain.png")
        methods = "--method mkn --method expected --method skipgram"
        cnlm(folder, f"compare --train train.txt --test test.txt {methods} --plot", images / "compare.png")
