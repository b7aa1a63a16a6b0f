"""Gathers text into a corpus and trains a model on it, within a budget of memory."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from .. import _core
from .._methods.layouts import COMPACT, FAST, default_layout, warn_if_too_long_for_fast
from .._methods.recipe import Recipe, VocabularyRecord
from .._methods.registry import METHODS, for_core
from .._models.trained import Trained
from .._text.fit_of_tokenizer import SpacingWatch
from .._text.reader import Reader
from .._text.splitters.splitter import Memory
from .._text.streams import display_name
from .._text.tokenizer import splitter_of
from .._text.tokens import UNKNOWN
from .._util.budget import Budget, Limits, Needs
from .._util.caller import option
from .._util.checks import thread_count, warn
from .._util.cluster import connect
from .._util.memory import spelt_size
from .._util.output import StrPath
from .._util.paths import Paths, existing_paths
from .._util.processes import stop_idle_workers
from .._util.progress import Progress, ShareRead
from .cluster import BlockReader, ClusterExecutor, Remarks
from .repeats import warn_if_dev_is_copied, warn_if_repeated

_TOKENS_BETWEEN_CHECKS = 200_000  # The budget is checked again once this many more tokens have been added.
_TOKENS_TO_GUESS_FROM = 3_000_000  # A refusal waits for this many tokens, from which to estimate the whole text.
# These estimate the size of text that is yet to be read: the bytes of a packed token, and the exponent by which the
# vocabulary grows with the text (Heaps' law). Both are on the high side.
_BYTES_A_TOKEN, _GROWTH_OF_VOCABULARY = 1.9, 0.85
# A refusal suggests the compact layout only if that needs less than this share of the memory.
_SHARE_WORTH_SUGGESTING = 0.95


class Training:
    """One run of training, from text to a model.

    In a ``with`` block, add text with ``read`` or ``add_text_of``, or straight to ``corpus``, and any held-out text to
    ``dev``. Then call ``finish`` once. Entering the block connects to the cluster, if ``limits`` names one. Leaving it
    disconnects and removes the scratch files.
    """

    def __init__(
        self, recipe: Recipe, threads: int | None = None, progress: Progress | None = None, limits: Limits | None = None
    ) -> None:
        self.recipe = recipe
        self._threads = thread_count(threads)
        self._progress = progress
        self._budget = Budget(limits or Limits())
        self.corpus = _core.Corpus(self._budget.scratch)
        self.dev = _core.Corpus()
        self._held = ExitStack()
        self._executor: ClusterExecutor | None = None
        self._checked_tokens = 0  # The corpus's size when the budget was last checked.
        self._of_tokenizer = Memory()  # The memory that the tokenizer takes, which is none unless files are read.
        self._spare = self._budget.set_aside(Needs(0))  # The bytes of memory that the scratch store leaves for work.
        self.repeated_share = 0.0  # `finish` sets this to the share of the tokens that are copies of other text.

    def __enter__(self) -> "Training":
        with ExitStack() as held:
            held.enter_context(self._budget)
            if (limits := self._budget.limits).is_on_cluster:
                cluster = held.enter_context(connect(limits.scheduler, limits.workers, "training on a cluster"))
                self._executor = ClusterExecutor(cluster, self._budget.scratch, self._progress)
            self._held = held.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        self._held.__exit__(*error)

    def read(self, paths: Paths, dev: Paths | None, reader: Reader, keep_blank: bool = False) -> None:
        """Reads and tokenises the files ``paths`` into the corpus, and any files ``dev`` into the held-out corpus.

        With ``keep_blank``, a blank line is an empty sentence. Raises ValueError if either set of files has no words,
        or if the text is too much for the budget.
        """
        self.recipe = replace(self.recipe, composed=not self.recipe.tokenizer.keep_unicode)
        (splitter := splitter_of(self.recipe.tokenizer)).check_language()
        self._of_tokenizer = splitter.memory
        self._spare = self._budget.set_aside(self._needs(self.corpus.size(False), self.recipe.layout))
        if dev is not None:
            self.require_dev_use()
            self._read_into(self.dev, existing_paths(dev), reader, keep_blank)
        self._read_into(self.corpus, existing_paths(paths), reader, keep_blank)
        stop_idle_workers()

    def add_text_of(self, trained: Trained) -> None:
        """Adds the text that a model was trained on to the corpus, after verifying the model's file.

        Raises ValueError if unpacking that text, or training on it, does not fit the budget.
        """
        trained.file.verify()
        size = _core.size_of_text(trained.core)
        unpacking = Needs(_core.memory_of_unpacking(trained.core) + _core.memory_of_reading(size))
        training = self._needs(size, self.recipe.layout)
        needs = Needs(max(unpacking.memory, training.memory), training.scratch)
        if not self._budget.allows(needs):
            self._budget.require(needs, "training again on the model's text")
        self._budget.set_aside(needs)
        self.corpus.add_text_of(trained.core, self._progress)

    def check_budget(self, share_read: float | None = None) -> None:
        """Raises ValueError if the text so far is too much for the budget, and else reserves memory for it.

        Call it as text is added; most calls return at once. ``share_read`` is the share of the input that is in the
        corpus, if that is known. The error then estimates what the whole text needs, and may wait for enough text to do
        so.
        """
        if self.corpus.tokens < self._checked_tokens + _TOKENS_BETWEEN_CHECKS or share_read == 1:
            return
        self._checked_tokens = self.corpus.tokens
        size = self.corpus.size(False)
        if self._budget.allows(needs := self._needs(size, self.recipe.layout)):
            self._spare = self._budget.set_aside(needs)
        elif not share_read:
            self._require(self.corpus.size(True), self.recipe.layout, "more than ")
        elif size.tokens < _TOKENS_TO_GUESS_FROM and not self._of_tokenizer.each_process:
            # Put off the refusal: reading a little more is quick, and gives a truer estimate.
            self._budget.set_aside(needs)
        else:
            size.tokens, size.sentences = (int(each / share_read) for each in (size.tokens, size.sentences))
            size.bytes = int(_BYTES_A_TOKEN * size.tokens)
            growth = share_read**-_GROWTH_OF_VOCABULARY
            size.words, size.word_bytes = (int(each * growth) for each in (size.words, size.word_bytes))
            self._require(size, self.recipe.layout or default_layout(self.recipe.method, size.tokens), "about ")

    def require_dev_use(self) -> None:
        """Raises ValueError if the recipe's method has no use for held-out text."""
        if not METHODS[self.recipe.method].uses_dev:
            users = " or ".join(name for name, method in METHODS.items() if method.uses_dev)
            raise ValueError(f"method {self.recipe.method!r} has no use for dev text; leave it out, or use {users}")

    def fix_vocabulary(self, words: Sequence[str]) -> None:
        """Makes ``words`` the model's vocabulary, and turns the text's other words into the unknown word.

        Call it after all the text has been added. It warns if most tokens become unknown.
        """
        self.corpus.close_vocabulary(words)
        counts = self.corpus.word_counts()
        if 2 * counts.get(UNKNOWN, 0) > self.corpus.tokens - self.corpus.sentences:
            warn(
                "most of the text's tokens are not in the vocabulary; check that both have the same case and tokenizer"
            )
        # NLTK's vocabulary holds only words that have a count, so each word that the text lacks gets a count of 1.
        unseen = {word: 1 for word in words if word not in counts}
        self.recipe = replace(self.recipe, vocabulary=VocabularyRecord(counts=unseen))

    def finish(
        self, announce: Callable[[Needs], object] | None = None, *, warns_of_repeats: bool = True, is_kept: bool = True
    ) -> Trained:
        """Trains on the text that was added, and returns the model. The corpus is used up.

        Raises ValueError if training does not fit the budget. Otherwise ``announce`` is called with the estimated
        needs, before the long work starts. Without ``is_kept``, the work that only makes searches quick is left out.
        """
        if self.recipe.fitted_on_dev and not self.dev.sentences:
            warn("the model was fitted on dev text, which is not stored, and is now fitted without")
        recipe = replace(self.recipe, fitted_on_dev=self.dev.sentences > 0)
        if (least := recipe.options.get("min_word_count", 1)) > 1:
            if recipe.vocabulary.counts is not None:
                raise ValueError("min_word_count cannot cut a fixed vocabulary; use Vocabulary(unk_cutoff=...) instead")
            self.corpus.close_vocabulary([word for word, count in self.corpus.word_counts().items() if count >= least])
        if recipe.vocabulary.counts is None and recipe.vocabulary.unk_label in self.corpus:
            # The text has NLTK's label for unknown words. It stays an ordinary word, as for lmplz; <unk> is the label.
            recipe = replace(recipe, vocabulary=VocabularyRecord(UNKNOWN))
        if recipe.layout is None:
            warn_if_too_long_for_fast(recipe.method, self.corpus.tokens)
        layout = recipe.layout or default_layout(recipe.method, self.corpus.tokens)
        needs = self._require(self.corpus.size(True), layout)
        if announce is not None:
            announce(needs)
        memory = self._budget.set_aside(needs) - self._of_tokenizer.here
        run_on_cluster = None if self._executor is None else self._executor.run
        for_training = _for_core(recipe, layout, recipe.to_json())
        for_training.samples_rows = is_kept
        tokens = self.corpus.tokens  # Training takes the text out of the corpus.
        core, self.repeated_share = _core.train(
            self.corpus, self.dev, for_training, memory, self._threads, self._progress, run_on_cluster
        )
        if warns_of_repeats:
            warn_if_repeated(self.repeated_share, tokens)
        if self.dev.sentences:
            warn_if_dev_is_copied([_core.copied_share(core, self.dev)])
        return Trained(core)

    def note_respelling(self, source: str) -> None:
        """Records in the recipe that composing accents changed the input named ``source``, and warns the first time."""
        if not self.recipe.respelled:
            self.recipe = replace(self.recipe, respelled=True)
            warn(
                f"training respelled words of {source} by composing accents (NFC); the model does the same "
                f"to what it scores, but for an export, or for ids written as characters, use {option('keep_unicode')}"
            )

    def _needs(self, size: _core.TextSize, layout: str | None) -> Needs:
        """Estimates the memory and scratch space for training on a text of this size, with the tokenizer's memory."""
        memory, scratch = _for_core(self.recipe, layout).needs(size)
        return Needs(memory + self._of_tokenizer.here, scratch)

    def _reading_threads(self) -> int:
        """Returns the number of threads with which to tokenise the next block.

        A tokenizer that runs in processes gets only as many as there is memory for, and idle processes beyond that
        number are stopped.
        """
        here, each_process = self._of_tokenizer
        if not each_process:
            return self._threads
        spare = self._spare - here - _core.memory_of_reading(self.corpus.size(False))
        processes = min(self._threads, spare // each_process)
        stop_idle_workers(keep=processes if processes > 1 else 0)
        return max(processes, 1)

    def _require(self, size: _core.TextSize, layout: str | None, amount: str = "") -> Needs:
        """Returns the needs of training on a text of this size, or raises ValueError if they exceed the budget.

        The error suggests a method or layout that needs less. ``amount``, such as "about ", comes before its figures.
        """
        needs, compact = self._needs(size, layout), self._needs(size, COMPACT)
        if not METHODS[self.recipe.method].takes_large_text:
            cure = ", or use expected, kn or mkn, which need less"
        elif compact.whole_memory < _SHARE_WORTH_SUGGESTING * needs.whole_memory:
            cure = f", or use {option('layout', 'compact')}, which needs {amount}{spelt_size(compact.whole_memory)}"
        else:
            cure = ""
        self._budget.require(needs, f"training {self.recipe.method} on this text", cure, amount)
        return needs

    def _read_into(self, corpus: _core.Corpus, paths: list[StrPath], reader: Reader, keep_blank: bool) -> None:
        """Reads files into ``corpus``, and checks the budget and the text after each block.

        Training text is tokenised on the cluster, if there is one, and dev text always in this process.
        """
        spacing, share = SpacingWatch(), ShareRead(list(map(os.fsdecode, paths)), self._progress)
        added: Iterator[tuple[Remarks, float | None]]
        for path in paths:
            adding = BlockReader(self.recipe.tokenizer, keep_blank, display_name(path))
            blocks = self._watched(reader.blocks(path, share.of_file()))
            if self._executor is None or corpus is self.dev:
                added = ((adding.add(block, corpus, self._reading_threads()), share.value) for block in blocks)
            else:
                added = self._executor.read(blocks, adding, corpus, share)
            for (respelled, sample), share_added in added:
                if respelled and corpus is self.corpus:
                    self.note_respelling(adding.source)
                spacing.add(sample)
                self.check_budget(share_added)
        if not corpus.sentences:
            names = ", ".join(map(display_name, paths)) or "an empty list of files"
            raise ValueError(f"there are no words in {names}; give text with at least one sentence")

    def _watched(self, blocks: Iterable[str]) -> Iterator[str]:
        """Yields the blocks unchanged, and lets the tokenizer warn of text that it would split badly."""
        for block in blocks:
            splitter_of(self.recipe.tokenizer).check_text(block)
            yield block


def _for_core(recipe: Recipe, layout: str | None, metadata: str = "") -> _core.Recipe:
    """Returns the core's form of a recipe. ``metadata`` is the JSON to store in the model file."""
    order = min(recipe.order or _core.MAX_ORDER, _core.MAX_ORDER)
    return _core.Recipe(recipe.method, order, for_core(recipe.options), metadata, layout == FAST)
