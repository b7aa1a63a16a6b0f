"""Real text of many kinds from Debian's packages, not cleaned, and split into train, dev and test by whole files."""

import ast
import gettext
import gzip
import lzma
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from corpora import TOKEN, debian

# Of every eight files, in an order that their names fix.
_PARTS = ("train", "test", "train", "dev", "train", "train", "train", "train")
_MOST_TOKENS = 2_000_000
_OPENERS = {".gz": gzip.open, ".xz": lzma.open}


def text_lines(path: Path) -> Iterator[str]:
    with _OPENERS.get(path.suffix, open)(path, "rt", encoding="utf-8", errors="replace") as file:
        yield from file


def sequence_lines(path: Path) -> Iterator[str]:
    """A FASTA file without its headers."""
    return (line for line in text_lines(path) if not line.startswith(">"))


def translations(path: Path) -> Iterator[str]:
    """The translated messages of a gettext catalogue."""
    with path.open("rb") as file:
        catalogue = gettext.GNUTranslations(file)._catalog  # noqa: SLF001
    return (line for source, message in catalogue.items() if source for line in message.splitlines())


def listed_names(path: Path) -> Iterator[str]:
    """The strings in the tuples and lists of a Python file, but for templates."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        for item in node.elts if isinstance(node, ast.Tuple | ast.List) else ():
            if isinstance(item, ast.Constant) and isinstance(item.value, str) and "{" not in item.value:
                yield item.value


def characters(line: str) -> list[str]:
    return list("_".join(line.split()))


@dataclass(frozen=True)
class Kind:
    summary: str
    packages: tuple[str, ...]
    pattern: str
    tokenise: Callable[[str], list[str]] = TOKEN.findall
    read: Callable[[Path], Iterable[str]] = text_lines
    # Files with the same key are held out together. By default each has its own.
    key: Callable[[Path], str] = str
    most_tokens_a_file: int = 100_000

    def files(self) -> list[list[str]]:
        """The tokenised lines of each file, or group of files, in a fixed random order."""
        groups = defaultdict(list)
        for package in self.packages:
            with debian(package) as root:
                for path in sorted(root.rglob(self.pattern)):
                    if path.is_file() and not path.is_symlink():
                        groups[self.key(path.relative_to(root))] += self._first_lines(path)
        return [groups[key] for key in sorted(groups, key=lambda key: zlib.crc32(key.encode())) if groups[key]]

    def _first_lines(self, path: Path) -> Iterator[str]:
        left = self.most_tokens_a_file
        for tokens in filter(None, map(self.tokenise, self.read(path))):
            yield " ".join(tokens)
            if (left := left - len(tokens)) <= 0:
                return

    def write(self, stem: Path) -> None:
        parts, left = {part: [] for part in _PARTS}, _MOST_TOKENS
        for number, lines in enumerate(self.files()):
            parts[_PARTS[number % len(_PARTS)]] += lines
            if (left := left - sum(line.count(" ") + 1 for line in lines)) <= 0:
                break
        for part, lines in parts.items():
            Path(f"{stem}.{part}").write_text("".join(line + "\n" for line in lines), "utf-8")


_FORTUNES = tuple(f"fortunes-{language}" for language in ("cs", "de", "es", "it", "pl", "ru"))
_WITH_CHANGELOGS = ("base-files", "fail2ban", "git-doc", "iso-codes", "locales", "pypy3-lib", "tzdata", "vim-runtime")

KINDS = {
    "python-twice": Kind(
        "CPython's and PyPy's libraries", ("libpython3.11-stdlib", "pypy3-lib"), "*.py", key=lambda path: path.name
    ),
    "c-headers": Kind("Linux's headers", ("linux-libc-dev",), "*.h"),
    "html": Kind("Git's manual, with its markup", ("git-doc",), "*.html"),
    "json": Kind("botocore's API descriptions", ("python3-botocore",), "*.json", most_tokens_a_file=20_000),
    "manual-pages": Kind("troff source", ("manpages-dev",), "*.[23]*.gz", str.split),
    "test-logs": Kind("GCC's test logs", ("gcc-12-test-results",), "gcc-12-base/test/*.log.xz"),
    "server-logs": Kind("fail2ban's sample logs", ("fail2ban",), "tests/files/logs/*"),
    "changelogs": Kind("those of eight packages", _WITH_CHANGELOGS, "changelog*.gz"),
    "licences": Kind("Debian's common licences", ("base-files",), "common-licenses/*"),
    "keyboards": Kind("X keyboard layouts", ("xkb-data",), "symbols/*"),
    "names": Kind(
        "lists of names, in characters", ("python3-fake-factory",), "person/*/__init__.py", characters, listed_names
    ),
    "countries": Kind("their names in many languages", ("iso-codes",), "iso_3166-1.mo", read=translations),
    "messages": Kind("LibreOffice's German interface", ("libreoffice-l10n-de",), "*.mo", read=translations),
    "dna": Kind(
        "bacterial genomes, in bases", ("ragout-examples",), "references/*.fasta.gz", characters, sequence_lines
    ),
    "languages": Kind("fortunes in six languages", _FORTUNES, "games/fortunes/**/*[!t8]", most_tokens_a_file=20_000),
    "tutors": Kind("Vim's tutors, in characters", ("vim-runtime",), "tutor.*.utf-8", characters),
    "chinese": Kind("manual pages, in characters", ("manpages-zh",), "zh_CN/*/*.gz", characters),
    "tiny": Kind(
        "a few English fortunes", ("fortunes-min", "fortunes"), "games/fortunes/*[!t8]", most_tokens_a_file=60
    ),
}
