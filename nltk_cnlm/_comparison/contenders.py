"""Tokenises the text of a comparison, and trains the model files that are measured on it."""

import os
import subprocess
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from .._core import composed
from .._methods.layouts import COMPACT
from .._methods.recipe import Recipe
from .._methods.registry import option_value
from .._models.opening import open_file
from .._search.overlap import measure_overlap
from .._search.training_text import text_of
from .._stand_in.programs import real_program
from .._text.looks import with_look_checked
from .._text.reader import Reader
from .._text.sentences import token_list
from .._text.tokenizer import Tokenizer, tokenise_lines
from .._text.tokens import split_tokens
from .._training.training import Training
from .._util.checks import thread_count
from .._util.output import StrPath
from .._util.progress import Progress

# A file of raw text, or token lists.
Source = StrPath | Iterable[Iterable[str]]
_BASELINE_ORDER = 5
_LINES_AT_ONCE = 20_000  # So many lines are tokenised in one call.
# lmplz's -S is a small fixed size for a text of fewer bytes than this, and else a share of the machine's memory.
_SMALL_TEXT_BYTES = 20e6
# The text is tokenised and composed once, for all the models alike, so their own tokenizer must change nothing.
_AS_GIVEN = Tokenizer(keep_unicode=True)


@dataclass(frozen=True)
class Contender:
    """A model file in a comparison, with the name that the report gives it."""

    name: str
    path: Path
    training_seconds: float | None = None  # None for a file that the user gave.
    recipe: Recipe | None = None  # None unless one of our methods trained it in this comparison.


def given_lines(source: Source, reader: Reader, name: str) -> Iterator[str]:
    """Returns the lines of a file, or token lists joined by spaces.

    Text in another format than sentences is warned of or refused. ``name`` stands for the token lists in that message.
    """
    if isinstance(source, str | os.PathLike):
        return reader.lines(source)
    return map(_joined, with_look_checked(map(token_list, source), name))


def tokenizer_for(source: Source, tokenizer: Tokenizer) -> Tokenizer:
    """Returns ``tokenizer`` for a file. Token lists are split already, so they get one that changes nothing."""
    return tokenizer if isinstance(source, str | os.PathLike) else _AS_GIVEN


def tokenised(lines: Iterable[str], tokenizer: Tokenizer, threads: int | None) -> Iterator[str]:
    """Yields each line's tokens, joined by single spaces. A blank line gives an empty string."""
    rest = iter(lines if tokenizer.keep_unicode else map(composed, lines))
    while some := list(islice(rest, _LINES_AT_ONCE)):
        yield from (" ".join(split_tokens(line)) for line in tokenise_lines(tokenizer, some, thread_count(threads)))


def _joined(tokens: Sequence[str]) -> str:
    """Joins tokens with spaces, and raises ValueError if a token is empty or holds white space."""
    for token in tokens:
        if split_tokens(token) != [token]:
            raise ValueError(f"KenLM cannot be given the token {token!r}; replace the white space in it")
    return " ".join(tokens)


def parse_method(spec: str, order: int | None) -> Recipe:
    """Returns the recipe for ``name`` or ``name:option=value:option=value``, or raises ValueError.

    ``order`` and ``layout`` are options too, and the argument ``order`` is the default for the first.
    """
    method, *settings = spec.split(":")
    if not all("=" in setting for setting in settings):
        raise ValueError(f"cannot read the method {spec!r}; write it like mkn:order=5")
    pairs = (setting.split("=", 1) for setting in settings)
    options = {name.replace("-", "_"): option_value(value) for name, value in pairs}
    order, layout = options.pop("order", order), options.pop("layout", None)
    return Recipe(method, order, options, layout=layout)


class Trainer:
    """Trains any number of models on one text, into files in a temporary folder."""

    def __init__(self, folder: Path, lines: Iterable[str], threads: int | None, progress: Progress | None) -> None:
        """Writes the tokenised ``lines`` into ``folder``, which the caller owns.

        Raises ValueError if there are none.
        """
        self._folder, self._threads, self._progress = folder, threads, progress
        self._text = folder / "train.txt"
        with self._text.open("w", encoding="utf-8", errors="replace") as file:
            file.writelines(line + "\n" for line in lines)
        if self._text.stat().st_size == 0:
            raise ValueError("the training text has no words; give at least one sentence")
        self._trained = 0
        self.repeated_share = 0.0  # The share of the text's tokens that repeat other parts; `ours` sets it.

    def ours(self, name: str, recipe: Recipe) -> Contender:
        """Trains and saves a model by one of our methods, and returns it with the time that both took."""
        self._trained += 1
        path, start = self._folder / f"{self._trained}.cnlm", time.perf_counter()
        with Training(replace(recipe, tokenizer=_AS_GIVEN), self._threads, self._progress) as training:
            training.read(self._text, None, Reader())
            trained = training.finish(warns_of_repeats=False)
        self.repeated_share = training.repeated_share
        trained.save(path)
        return Contender(name, path, time.perf_counter() - start, recipe)

    def copies_in(self, lines: Sequence[str], contenders: Sequence[Contender]) -> tuple[int, float]:
        """Returns how many test ``lines`` the training text has whole, and the share of test tokens copied from it."""
        # Any model of ours holds the training text in its index. If there is none, a cheap one is trained.
        holder = next((each for each in contenders if each.recipe is not None), None)
        holder = holder or self.ours("kn", Recipe("kn", 1, layout=COMPACT))
        model = open_file(holder.path)
        whole = len(measure_overlap(text_of(model), [lines], self._threads).copied_lines)
        return whole, model.copied_share(list(map(split_tokens, lines))) or 0.0

    def at_order(self, contender: Contender, order: int | None) -> Contender:
        """Trains one of our contenders again at another order, in the compact layout."""
        assert contender.recipe is not None
        return self.ours(contender.name, replace(contender.recipe, order=order, layout=COMPACT))

    def baseline(self, order: int | None) -> tuple[Contender, str]:
        """Trains a modified Kneser-Ney model, and returns it with a phrase that says where it came from.

        KenLM's lmplz trains it if that is on the PATH and works, and else our mkn does.
        """
        order = order or _BASELINE_ORDER
        if real_program("lmplz") is None:
            reason = "lmplz is not on the PATH"
        else:
            try:
                return self._lmplz(order), f"KenLM's lmplz at order {order}"
            except (OSError, subprocess.CalledProcessError) as error:
                said = (getattr(error, "stderr", None) or str(error)).strip().splitlines()
                reason = f"KenLM failed ({said[-1][:160]})"
        contender = self.ours(f"mkn:order={order}", Recipe("mkn", order))
        return contender, f"our mkn at order {order}, the model that lmplz estimates, because {reason}"

    def _lmplz(self, order: int) -> Contender:
        """Trains a model with KenLM's lmplz, and makes it a binary if build_binary is on the PATH too."""

        def run(*command: object) -> None:
            subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, errors="replace")

        path, start = self._folder / "lmplz.arpa", time.perf_counter()
        memory = "200M" if self._text.stat().st_size < _SMALL_TEXT_BYTES else "40%"
        files = ["-T", self._folder, "--text", self._text, "--arpa", path]
        run(real_program("lmplz"), "-o", order, "-S", memory, "--discount_fallback", *files)
        if build_binary := real_program("build_binary"):
            run(build_binary, path, path := path.with_suffix(".bin"))
        return Contender(f"lmplz -o {order}", path, time.perf_counter() - start)
