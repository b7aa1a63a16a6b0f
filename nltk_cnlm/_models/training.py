"""Gathers text and trains a model on it."""

from collections.abc import Sequence
from dataclasses import replace

from .. import _core
from .._core import composed
from .._text.fit_of_tokenizer import SpacingWatch, check_language
from .._text.reader import Reader
from .._text.streams import display_name
from .._text.tokenizer import UNKNOWN, tokenise_block
from .._util.checks import thread_count, warn
from .._util.output import StrPath
from .._util.paths import Paths, existing_paths
from .._util.progress import Progress
from .layouts import FAST, default_layout
from .methods import METHODS, for_core
from .recipe import Recipe, VocabularyRecord
from .trained import Trained


class Training:
    """One run: add text to ``corpus``, and perhaps to ``dev``, then call ``finish``."""

    def __init__(self, recipe: Recipe, threads: int | None = None, progress: Progress | None = None) -> None:
        self.recipe = recipe
        self.corpus = _core.Corpus()
        self.dev = _core.Corpus()
        self._threads = thread_count(threads)
        self._progress = progress

    def read(self, paths: Paths, dev: Paths | None, reader: Reader, keep_blank: bool = False) -> None:
        self.recipe = replace(self.recipe, composed=not self.recipe.tokenizer.keep_unicode)
        check_language(self.recipe.tokenizer)
        if dev is not None:
            self.require_dev_use()
            self._read_into(self.dev, existing_paths(dev), reader, keep_blank)
        self._read_into(self.corpus, existing_paths(paths), reader, keep_blank)

    def require_dev_use(self) -> None:
        if not METHODS[self.recipe.method].uses_dev:
            users = " or ".join(name for name, method in METHODS.items() if method.uses_dev)
            raise ValueError(f"method {self.recipe.method!r} has no use for dev text; leave it out, or use {users}")

    def fix_vocabulary(self, words: Sequence[str]) -> None:
        """After the text. Its other words become the unknown word."""
        self.corpus.close_vocabulary(words)
        counts = self.corpus.word_counts()
        if 2 * counts.get(UNKNOWN, 0) > self.corpus.tokens - self.corpus.sentences:
            warn(
                "most of the text's tokens are not in the vocabulary; check that both have the same case and tokenizer"
            )
        unseen = {word: 1 for word in words if word not in counts}  # NLTK's vocabulary has only what it has counted.
        self.recipe = replace(self.recipe, vocabulary=VocabularyRecord(counts=unseen))

    def finish(self) -> Trained:
        if self.recipe.fitted_on_dev and not self.dev.sentences:
            warn("the model was fitted on dev text, which is not stored, and is now fitted without")
        recipe = replace(self.recipe, fitted_on_dev=self.dev.sentences > 0)
        if (least := recipe.options.get("min_word_count", 1)) > 1:
            if recipe.vocabulary.counts is not None:
                raise ValueError("min_word_count cannot cut a fixed vocabulary; use Vocabulary(unk_cutoff=...) instead")
            self.corpus.close_vocabulary([word for word, count in self.corpus.word_counts().items() if count >= least])
        if recipe.vocabulary.counts is None and recipe.vocabulary.unk_label in self.corpus:
            # A file has the label as an ordinary word, as it would be for lmplz.
            recipe = replace(recipe, vocabulary=VocabularyRecord(UNKNOWN))
        order = min(recipe.order or _core.MAX_ORDER, _core.MAX_ORDER)
        options = for_core(recipe.options)
        fast = (recipe.layout or default_layout(recipe.method, self.corpus.tokens)) == FAST
        core = _core.train(
            self.corpus, self.dev, recipe.method, order, options, recipe.to_json(), fast, self._threads, self._progress
        )
        return Trained(core)

    def note_respelling(self, source: str) -> None:
        if not self.recipe.respelled:
            self.recipe = replace(self.recipe, respelled=True)
            warn(
                f"training respelled words of {source} by composing accents (NFC); the model does the same "
                "to what it scores, but for an export, or for ids written as characters, use --keep-unicode"
            )

    def _read_into(self, corpus: _core.Corpus, paths: list[StrPath], reader: Reader, keep_blank: bool) -> None:
        spacing = SpacingWatch()
        for path in paths:
            for block in reader.blocks(path, self._progress):
                spelt = composed(block) if self.recipe.composed else block
                if corpus is self.corpus and spelt != block:
                    self.note_respelling(display_name(path))
                lines = tokenise_block(self.recipe.tokenizer, spelt, self._threads, keep_wrapping=True)
                spacing.add(lines)
                try:
                    corpus.add_lines(lines, keep_blank, self._threads)
                except ValueError as error:
                    raise ValueError(f"{display_name(path)}: {error}") from None
        if not corpus.sentences:
            names = ", ".join(map(display_name, paths)) or "an empty list of files"
            raise ValueError(f"there are no words in {names}; give text with at least one sentence")
