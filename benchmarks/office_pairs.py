"""LibreOffice's help in English and one other language, as aligned paragraphs from Debian's packages."""

import html
import re
import zlib
from pathlib import Path

from corpora import debian
from measure import DATA, lines_of

# One page in this many goes to dev, and one to test, by a checksum of its name.
_PAGES_A_PERIOD = 14
_FEWEST_WORDS, _MOST_WORDS = 5, 28
_PARAGRAPH = re.compile(r'<p\b[^>]*\bid="(?P<id>[^"]+)"[^>]*>(?P<body>.*?)</p>', re.DOTALL)


def _paragraphs(language: str) -> dict[tuple[str, str], str]:
    """Returns the text of each paragraph, by its page and its id, which are the same in every language."""
    texts = {}
    with debian(f"libreoffice-help-{language}") as root:
        for path in sorted(filter(Path.is_file, root.rglob("*.html"))):
            page = str(path).partition("/text/")[2]
            for found in _PARAGRAPH.finditer(path.read_text("utf-8", "replace")) if page else ():
                texts[page, found["id"]] = " ".join(html.unescape(re.sub("<[^>]+>", "", found["body"])).split())
    return texts


def _suits_a_test(source: str) -> bool:
    """Whether a paragraph is one sentence of moderate length, with nothing left of the help's `switch` markup."""
    is_sentence = source.endswith(".") and ". " not in source
    return is_sentence and _FEWEST_WORDS <= len(source.split()) <= _MOST_WORDS and "switch" not in source


def _write(language: str) -> None:
    """Writes each part's sources and translations. No paragraph occurs twice, in either language."""
    translations, used = _paragraphs(language), set()
    parts: dict[str, list[tuple[str, str]]] = {"dev": [], "test": [], "train": []}
    for (page, name), source in _paragraphs("en-us").items():
        pair = source, translations.get((page, name)) or source
        if pair[0] == pair[1] or not used.isdisjoint(pair):
            continue
        used.update(pair)
        part = list(parts)[min(zlib.crc32(page.encode()) % _PAGES_A_PERIOD, 2)]
        if part == "train" or _suits_a_test(source):
            parts[part].append(pair)
    DATA.mkdir(parents=True, exist_ok=True)
    for part, pairs in parts.items():
        for side, lines in zip(("source", "ref"), zip(*pairs, strict=True), strict=True):
            file_of(language, part, side).write_text("".join(f"{line}\n" for line in lines), "utf-8")


def file_of(language: str, part: str, kind: str) -> Path:
    """Returns the path of the `source`, `ref` or `nbest` of the part `train`, `dev` or `test`."""
    return DATA / f"office-en-{language}.{part}.{kind}"


def pairs_of(language: str, part: str) -> tuple[list[str], list[str]]:
    """Returns a part's sources and their translations, and first writes the corpus if it is missing."""
    if not file_of(language, "train", "ref").exists():
        _write(language)
    return lines_of(file_of(language, part, "source")), lines_of(file_of(language, part, "ref"))
