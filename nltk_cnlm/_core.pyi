"""The C++ core, as the Python package sees it. The bindings are in ``csrc/python``.

Training takes a ``Corpus`` and a ``Recipe``, and gives a ``TrainedModel``. Opening a file gives a ``Model`` of any
kind. A model's ``Scorer`` scores text in batches, a ``Decoder`` a word at a time, and a ``Document`` with earlier
sentences as context. ``Ngrams`` carries a model's n-grams to and from ARPA.

These conventions hold throughout:

- Text is already tokenised. In a line, ASCII white space parts the tokens. A context is given oldest word first.
- Word id 0 is the unknown word. In a trained model or a mixture, ``<s>`` is 1 and ``</s>`` is 2.
- ``bos`` scores a sentence after ``<s>``, and ``eos`` scores its ``</s>`` too. ``wrapped`` means both.
- With ``composes``, a token that the model lacks is brought to Unicode's composed form, NFC, and looked up again.
- Amounts of memory and of scratch space are in bytes.
- A call that takes ``threads`` releases the GIL, and its result does not depend on their number.
- A model never changes, so threads may share it. A large file is verified as it is read, so any use of a model can
  raise ``FormatError``.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

# Each token's log10 probability, matched n-gram length and word id, and then each sentence's number of tokens.
_TokenScores: TypeAlias = tuple[NDArray[np.float64], NDArray[np.uint8], NDArray[np.uint32], NDArray[np.int64]]
# The values of all of a method's options, by name. A choice is a str. Any other value is a flat list of numbers, in
# which a switch is 0 or 1, and which is empty if there is no value.
_Options: TypeAlias = dict[str, list[float] | str]
# Takes a stage's name, how much of the stage is done, and its total, which is 0 if unknown. Raising cancels the work.
_Progress: TypeAlias = Callable[[str, int, int], None]
# Sentences, either one to an item or as one bytes object. In the latter, text after the last line feed is ignored.
_Lines: TypeAlias = Iterable[str | bytes] | bytes
# One sentence, as a line or as its tokens. Tokens that are given one by one may contain white space.
_Sentence: TypeAlias = str | bytes | Iterable[str]

KENLM_MAGIC: bytes  # The bytes that a KenLM binary begins with.
MAGIC: bytes  # The bytes that our own model files begin with.
MAX_ORDER: int  # The length of the longest n-gram that a model can know. As an order, it stands for infinity.
SCRATCH_LOCK: str  # The name of the file in a scratch folder that its owner keeps locked while it runs.

class FormatError(OSError, ValueError):
    """A model's file is damaged, malformed or too new, or is not a model. It is an OSError and a ValueError.

    Examples:
        >>> from nltk_cnlm import CNLanguageModel, FormatError
        >>> with open("notes.txt", "w") as file:
        ...     print("This is not a model.", file=file)
        >>> try:
        ...     CNLanguageModel.load("notes.txt")
        ... except FormatError:
        ...     print("refused")
        refused
    """

class ScratchError(OSError):
    """A scratch file could not be made, written or read. ``errno`` says why."""

# Training

class ScratchStore:
    """Where the jobs of training leave their results: in memory while there is room, and else in scratch files."""

    @overload
    def __init__(self, prefix: bytes, room: int, /) -> None:
        """Keeps up to ``room`` bytes in memory, and the rest in a new folder whose path begins with ``prefix``."""

    @overload
    def __init__(self, folder: bytes, /) -> None:
        """Opens the folder of another process's store, as a cluster's worker does, and keeps nothing in memory."""

    def folder(self) -> bytes:
        """Returns the path of the folder of scratch files, first making the folder if there is none."""

    def bytes_in_files(self) -> int:
        """Returns the total size of the scratch files in a folder that this store made."""

    def set_room(self, room: int, /) -> None:
        """Sets how many bytes may stay in memory, and moves results to files until they fit. No job may be running."""

    def clear(self) -> None:
        """Drops every result, and removes the folder if this store made it. No job may be running."""

    def run(self, stage: str, settings: bytes, jobs: Sequence[int], /) -> None:
        """Runs the numbered jobs of a stage on this thread, as a cluster's worker does.

        ``stage`` and ``settings`` are what ``train`` passed to ``run_on_cluster``. ``jobs`` must be increasing.
        """

class TextSize:
    """The sizes of a text that the estimates of memory and scratch space depend on. They can be changed."""

    tokens: int  # The number of tokens, counting </s> but not <s>.
    sentences: int
    words: int  # The size of the vocabulary.
    word_bytes: int  # The total length of the words' spellings.
    bytes: int  # The size of the text once it is packed as word ids.

class Recipe:
    """The choices that, with the text, decide what a model file holds."""

    samples_rows: bool  # Whether the file gets the samples that ``TextReader`` needs. It is true at first.

    def __init__(self, method: str, order: int, options: _Options, metadata: str, fast: bool, /) -> None:
        """Records the choices unchecked. ``metadata`` goes into the file unread, and ``fast`` picks the fast layout."""

    def needs(self, size: TextSize, /) -> tuple[int, int]:
        """Returns the peak memory and scratch space of reading and training, on one thread with all results in files.

        Raises ValueError if the method is unknown or lacks the layout, or if the text is too long for either.
        """

class Corpus:
    """Collects a text as word ids on a scratch store, with its vocabulary and counts in memory.

    A literal ``<s>`` or ``</s>`` ends the sentence so far, so text that has these markers reads as text that has none.
    """

    def __init__(self, scratch: ScratchStore = ..., part: int = ..., /) -> None:
        """Begins an empty corpus, which is all in memory if there is no ``scratch``.

        With a ``part`` from another process's ``reserve_part``, this is a worker's corpus, which reads only that part.
        """

    def add_sentence(self, tokens: Iterable[str], unknown_label: str, /) -> None:
        """Adds a sentence, unless it is empty. A token that equals ``unknown_label`` becomes the unknown word."""

    def add_lines(self, lines: bytes, keep_blank: bool, threads: int, /) -> None:
        """Adds a sentence for each line. A blank line is an empty sentence if ``keep_blank``, and else is skipped."""

    def add_text_of(self, model: TrainedModel, progress: _Progress | None, /) -> None:
        """Adds the text that a model was trained on, in its original order."""

    def reserve_part(self) -> int:
        """Sets aside the next part of the text for a cluster's worker to read, and returns the part's number."""

    def leave_part(self) -> None:
        """Finishes a worker's corpus, by leaving its tokens, vocabulary and counts on the scratch store."""

    def add_part(self, part: int, /) -> None:
        """Takes in a part that a worker has left. Parts must be added in the order in which they were reserved."""

    def size(self, is_exact: bool, /) -> TextSize:
        """Returns the sizes of the text so far. Unless ``is_exact``, ``bytes`` is a quick lower bound."""

    def close_vocabulary(self, words: Iterable[str], /) -> None:
        """Makes these words and the special ones the whole vocabulary, so that the text's other words become unknown.

        No text may be added afterwards.
        """

    def close_vocabulary_as(self, model: TrainedModel, /) -> None:
        """Calls ``close_vocabulary`` with a model's words."""

    def word_counts(self) -> dict[str, int]:
        """Returns the count of each word that occurs in the text."""

    def __contains__(self, word: str, /) -> bool:
        """Returns whether a word is in the vocabulary so far."""

    @property
    def sentences(self) -> int: ...
    @property
    def tokens(self) -> int:
        """The number of tokens so far, counting ``</s>`` but not ``<s>``."""

def train(
    corpus: Corpus,
    dev: Corpus,
    recipe: Recipe,
    memory: int,
    threads: int,
    progress: _Progress | None,
    run_on_cluster: Callable[[str, bytes, int], None] | None,
    /,
) -> tuple[TrainedModel, float]:
    """Trains a model on ``corpus``, which is used up. Returns the model, and the share of the text that is repeated.

    ``dev`` is held-out text for the methods that use it, and may be empty. ``memory`` is what a stage may use, apart
    from the scratch store's room. If given, ``run_on_cluster(stage, settings, count)`` must have workers pass the jobs
    0 to ``count - 1`` to ``ScratchStore.run``, and return when all are done.

    Raises ValueError if the recipe is not valid, or if the text is empty or too long for it.
    """

def convert(
    model: TrainedModel, fast: bool, scratch: ScratchStore, memory: int, threads: int, progress: _Progress | None, /
) -> TrainedModel:
    """Returns a copy of the model in the fast layout, or else in the compact one. ``memory`` is as for ``train``.

    Raises ValueError if the model's method or text cannot have that layout.
    """

def copied_share(model: TrainedModel, text: Corpus, /) -> float:
    """Returns the share of a text's tokens that have a copy in the model's training text. A long text is sampled."""

def size_of_text(model: TrainedModel, /) -> TextSize:
    """Returns the sizes of the text that a model was trained on."""

def needs_of_converting(model: TrainedModel, fast: bool, /) -> tuple[int, int]:
    """Returns the peak memory and scratch space of ``convert``, on one thread with all results in files."""

def memory_of_reading(size: TextSize, /) -> int:
    """Returns the most memory that a ``Corpus`` of this size takes while text is added, without its scratch store."""

def memory_of_unpacking(model: TrainedModel, /) -> int:
    """Returns the memory that reading a model's text or n-grams back from its index takes, with the index itself."""

# Scoring and open models

class Scorer:
    """Scores many sentences at a time under one model, which it keeps alive."""

    def knows(self, word: str | bytes, /) -> bool:
        """Returns whether a word is in the vocabulary, which the unknown word is not."""

    def spelt(self, word: str, /) -> str:
        """Returns the spelling by which a word is looked up: composed if the scorer composes and lacks it as given."""

    def ids(self, words: Iterable[str], /) -> NDArray[np.uint32]:
        """Returns each word's id, which is 0 for a word that the model lacks."""

    def log10s(self, sentences: Iterable[str | bytes], bos: bool, eos: bool, threads: int, /) -> NDArray[np.float64]:
        """Returns each sentence's log10 probability."""

    def totals(self, lines: _Lines, threads: int, /) -> tuple[list[float], list[int], list[int]]:
        """Returns the lines' log10 probabilities, numbers of tokens, and numbers of unknown words. Each is wrapped."""

    def summary(self, lines: _Lines, wrapped: bool, threads: int, /) -> tuple[float, int, float, int]:
        """Returns the summed log10 probability and the number of all tokens, and then the same of the unknown ones."""

    def token_scores(self, lines: _Lines, wrapped: bool, threads: int, /) -> _TokenScores:
        """Returns the scores of all the lines' tokens, end to end."""

class File:
    """A model file in our own format, with its checksums. It keeps its model alive."""

    def __buffer__(self, flags: int, /) -> memoryview:
        """Exposes the whole file, read-only and without verifying it."""

    def verify(self) -> None:
        """Checks the whole file against its checksums, and raises FormatError if it is damaged."""

    def write_to(self, write: Callable[[bytes], object], /) -> None:
        """Passes the whole file to ``write``, a few megabytes at a time, verifying each stretch first."""

    @property
    def version(self) -> int:
        """The version of the file format."""

    def sections(self) -> list[tuple[bytes, int]]:
        """Returns the name and the size in bytes of each section, in order."""

class Model:
    """An open model of any kind. A backoff model has no subclass, and is an instance of this class itself."""

    def __buffer__(self, flags: int, /) -> memoryview:
        """Exposes the model's whole file, whatever its format, read-only and without verifying it."""

    @property
    def file(self) -> File | None:
        """The model's file with its checksums, or None if it is in another system's format."""

    @property
    def structure(self) -> str:
        """A name for how the model is stored, such as "fast layout" or "KenLM trie"."""

    @property
    def counts(self) -> list[int]:
        """The number of n-grams of each length, from 1. A mixture gives the most that any one part has."""

    def scorer(self, composes: bool = False, fingerprint: int = 0) -> Scorer:
        """Returns the quickest scorer that the file has.

        ``fingerprint`` tells this model's states from those of other models. It is used only if ``file`` is None.
        """

    def words(self) -> list[str]:
        """Returns the words by id, or none if the file leaves them out. Raises UnicodeDecodeError unless UTF-8."""

    def word_list(self) -> bytes:
        """Returns the words' bytes by id, each followed by a NUL, or nothing if the file leaves them out."""

class Mixture(Model):
    """A weighted sum of models, whose file holds a copy of each one's."""

    @property
    def file(self) -> File: ...
    @property
    def metadata(self) -> bytes:
        """The text that was given to ``make_mixture``, as UTF-8."""

    def parts(self) -> list[tuple[float, Model, NDArray[np.uint32]]]:
        """Returns each part's weight, its model, and an array with the mixture's id for each of that model's ids."""

class CopiedSpan:
    """A stretch of a sentence that occurs in the training text, and does not if it is made longer."""

    @property
    def line(self) -> int: ...
    @property
    def position(self) -> int: ...
    @property
    def words(self) -> list[int]: ...

class Overlap:
    """What the lines given to ``TextSearch.measure`` have in common with the training text. Lines count from 0."""

    def __init__(self) -> None: ...
    @property
    def sentences(self) -> int: ...
    @property
    def absent_tokens(self) -> int:
        """The number of tokens that the vocabulary lacks."""

    @property
    def copied_lines(self) -> list[int]:
        """The line of each sentence that the training text has whole."""

    @property
    def by_longest(self) -> list[int]:
        """For each n, the number of tokens at which the longest n-gram has the length n. The last n takes the rest."""

    @property
    def by_longest_copied(self) -> list[int]:
        """The same as ``by_longest``, for the n-grams that the training text has."""

    @property
    def spans(self) -> list[CopiedSpan]:
        """The ten longest distinct spans, longest first."""

class TextSearch:
    """Searches a trained model's text. Only a token spelt ``<unk>`` or ``unknown_label`` matches its unknown words."""

    def __init__(self, model: TrainedModel, composes: bool, unknown_label: str, /) -> None: ...
    def rows_of(self, tokens: Iterable[str], /) -> tuple[int, int]:
        """Returns the start and the end of the range of rows at which a phrase ends, one for each occurrence."""

    def spellings(self, words: Sequence[int], /) -> list[str]:
        """Returns the spelling of each word id."""

    def measure(self, overlap: Overlap, lines: Iterable[str] | bytes, threads: int, /) -> None:
        """Adds tokenised lines to ``overlap``, which no other thread may be using."""

    def write_counts(
        self, order: int, min_count: int, write: Callable[[bytes], object], progress: _Progress | None, /
    ) -> None:
        """Writes a line for each n-gram up to ``order`` that occurs at least ``min_count`` times, with its count."""

class TextReader:
    """Reads a trained model's text around any row. Without samples in the file, opening takes a pass over it."""

    def __init__(self, model: TrainedModel, threads: int, progress: _Progress | None, /) -> None: ...
    def row_of_sentence(self, sentence: int, /) -> int:
        """Returns the row of a sentence's ``<s>``."""

    def places(self, begin: int, end: int, threads: int, /) -> list[tuple[int, int]]:
        """Returns, for each row of a range, its sentence and the number of tokens before it there, counting ``<s>``."""

    def up_to(self, row: int, most: int, /) -> list[int]:
        """Returns the ids of a sentence's last ``most`` words up to and including a row, without its marks."""

    def after(self, row: int, most: int, /) -> list[int]:
        """Returns the ids of a sentence's first ``most`` words after a row, without ``</s>``."""

class TrainedModel(Model):
    """A model from ``train``, in either layout. It holds its training text, and so has counts."""

    @property
    def file(self) -> File: ...
    @property
    def metadata(self) -> bytes:
        """The text that was given to the ``Recipe``, as UTF-8."""

    @property
    def is_fast(self) -> bool:
        """Whether the model has the fast layout, rather than the compact one."""

    def plain_scorer(self, composes: bool, /) -> Scorer:
        """Returns a scorer of modified Kneser-Ney on the training text, whatever the model's own method."""

    @property
    def sentences(self) -> int:
        """The number of sentences in the training text."""

    @property
    def vocabulary_size(self) -> int:
        """The number of words, counting ``<unk>``, ``<s>`` and ``</s>``."""

    def log_likelihoods(self) -> list[float]:
        """Returns the log-likelihood after each sweep of training, or nothing if training did not sample."""

    def ngram_totals(self) -> list[tuple[int, int]]:
        """Returns, for each length from 1, the n-grams' total count and their distinct number, leaving out ``<s>``."""

    def count(self, composes: bool, word: str, /) -> int:
        """Returns how often a word occurs in the training text. A word that the model lacks counts as ``<unk>``."""

    def followers(self, composes: bool, context: Iterable[str], /) -> list[tuple[int, int]]:
        """Returns the id and count of each word seen after the whole context, or none if that reaches the order."""

    def ngrams(self, length: int, /) -> list[tuple[list[int], int]]:
        """Returns the word ids and the count of each distinct n-gram of one length, sorted by ids."""

    def text(self) -> NDArray[np.uint32]:
        """Returns the word ids of the whole training text, with ``</s>`` after each sentence and no ``<s>``."""

    def probability(self, composes: bool, word: str, context: Iterable[str] | None, /) -> float:
        """Returns the probability of a word after a context, to which no ``<s>`` is added. That of ``<s>`` is 0."""

    def sum_log2(self, composes: bool, ngrams: Iterable[Iterable[str]], /) -> tuple[float, int]:
        """Returns the summed log2 probability of the n-grams' last words, and how many n-grams were summed.

        N-grams that end in ``<s>`` or in a second ``</s>`` are padding, and are skipped. An empty one is a ValueError.
        """

    def distribution(self, composes: bool, context: Iterable[str], threads: int, /) -> NDArray[np.float64]:
        """Returns the probability of every word after a context, by id. The entry for ``<s>`` means nothing."""

    def score_token_lists(self, composes: bool, sentences: Iterable[Iterable[str]], threads: int, /) -> _TokenScores:
        """Returns the scores of the tokens of wrapped sentences, which are given as tokens rather than as lines."""

def is_model_file(head: bytes, /) -> bool:
    """Returns whether a file that begins with these bytes is for ``map_file`` or ``read_file``. ARPA is not."""

def map_file(descriptor: int, at_once: bool, /) -> Model:
    """Opens a model by mapping the whole of an open file, which may then be closed.

    With ``at_once`` the file is read from disk now, rather than on demand. Raises FormatError if it holds no model.
    """

def read_file(chunks: Iterable[bytes], /) -> Model:
    """Opens a model from a copy in memory of its file's bytes. Raises FormatError if they hold no model."""

def make_mixture(
    metadata: str, words: Iterable[str], parts: Sequence[tuple[float, Model, NDArray[np.uint32]]], /
) -> Mixture:
    """Makes a mixture in memory, from parts in the form that ``Mixture.parts`` returns.

    ``words`` are the mixture's by id, starting with ``<unk>``, ``<s>`` and ``</s>``. ``metadata`` goes into the file
    unread. Raises FormatError if the weights do not sum to 1, an id is out of range, or a part is itself a mixture.
    """

# Imitating lmplz

class Miscount:
    """A slip in lmplz's counts for one length, which changes its discounts. Only ``lmplz_discounts`` reads it."""

def add_lmplz_lines(corpus: Corpus, lines: bytes, /) -> str:
    """Adds whole lines to a corpus as lmplz reads them, so that a blank line is a sentence.

    It leaves out ``<unk>``, ``<s>`` and ``</s>``, and returns the first of those that it met, or an empty string.
    """

def lmplz_miscounts(corpus: Corpus, order: int, /) -> list[Miscount]:
    """Returns the slips that lmplz would make on this text at this order. Call it before ``train`` uses the text up."""

def lmplz_discounts(model: TrainedModel, miscounts: list[Miscount], /) -> list[list[float] | None]:
    """Returns, for each length from 1, the three discounts that lmplz estimates, or None where lmplz gives up."""

# Pruning and the stream of n-grams

def count_kept(model: TrainedModel, pruning: CountPruning, progress: _Progress | None, /) -> int:
    """Returns how many of a model's n-grams the pruning keeps, without holding them in memory."""

def require_prunable_to_size(model: TrainedModel, /) -> None:
    """Raises ValueError if a model's text has too many tokens for the model to be pruned to a size."""

class CountPruning:
    """The settings of lmplz that choose which n-grams of one model are kept, and how its unigrams are weighed."""

    def __init__(
        self,
        model: TrainedModel,
        thresholds: Sequence[int],
        allowed_words: Iterable[str | bytes] | None,
        padded_vocabulary: int,
        interpolates_unigrams: bool,
        /,
    ) -> None:
        """Records the settings, which must be used only with this model, since they hold its word ids.

        ``thresholds`` has the greatest count that is dropped for each length from 1, and their number is the order.
        Raises ValueError if there are none, or if they fall. Unless ``allowed_words`` is None, n-grams with any other
        word are dropped too. The uniform distribution is over at least ``padded_vocabulary`` words. Without
        ``interpolates_unigrams``, the unknown word gets all of the unigrams' discounted mass.
        """

class BinarySettings:
    """The form of a KenLM binary. Using settings that are out of range raises ValueError."""

    def __init__(
        self,
        is_trie: bool,
        *,
        slots_an_entry: float = 1.5,
        probability_bits: int = 0,
        backoff_bits: int = 0,
        high_pointer_bits: int | None = None,
        has_words: bool = True,
        prefers_smaller: bool = False,
    ) -> None:
        """Records build_binary's flags -p, -q, -b, -a and the opposite of -v. No bits means no quantisation.

        With ``prefers_smaller``, ``high_pointer_bits`` is ignored where the file is smaller without it.
        """
    def size(self, counts: Sequence[int], /) -> int:
        """Returns the bytes of such a file, without its words, given the number of n-grams of each length from 1."""
    def memory(self, counts: Sequence[int], /) -> int:
        """Returns about how many bytes of memory writing it takes, given the same numbers."""

class Ngrams:
    """A source of n-grams, which does nothing until it is run into a sink.

    The static methods make sources, those that return ``Ngrams`` filter one, and the rest run it.
    """

    @staticmethod
    def of_arpa(
        chunks: Iterable[bytes],
        missing_unknown_log10: float,
        allows_missing_markers: bool,
        allows_positive_log10: bool,
        warn: Callable[[str], object],
        /,
    ) -> Ngrams:
        """Parses ARPA, given as bytes cut anywhere, and then calls ``warn`` for each kind of oddity in it."""
    @staticmethod
    def of_model(model: Model, /) -> Ngrams:
        """Lists all the n-grams of a model. Running it raises ValueError if the model cannot list them."""
    @staticmethod
    def by_count(
        model: TrainedModel, pruning: CountPruning, discounts: Sequence[Sequence[float]], spare_bytes: int, /
    ) -> Ngrams:
        """Lists the n-grams that ``pruning`` keeps, by Kneser-Ney if there are ``discounts`` for each order.

        It is quicker if ``spare_bytes`` of memory are enough for a suffix array.
        """
    @staticmethod
    def to_size(model: TrainedModel, most: int, /) -> Ngrams:
        """Lists the ``most`` n-grams that matter most to the model's text, weighed again by its method."""
    @staticmethod
    def of_mixture(mixture: Mixture, order: int, /) -> Ngrams:
        """Lists the n-grams of up to ``order`` words that any part has, with the mixture's probabilities."""
    def with_words(self, groups: Sequence[Sequence[bytes]], allows_tags: bool, scratch: ScratchStore, /) -> Ngrams:
        """Keeps the n-grams whose words are all in one group, or special, or with ``allows_tags`` in angle brackets."""
    def pruned(self, most: int, order: int, /) -> Ngrams:
        """Keeps the ``most`` n-grams of up to ``order`` words that matter most, and weighs them again, with no text."""
    def with_bigrams(self) -> Ngrams:
        """Gives a model of unigrams an empty list of bigrams, since KenLM loads no lower order."""
    def with_counts_check(self, check: Callable[[list[int]], object], /) -> Ngrams:
        """Calls ``check`` with the number of n-grams of each length from 1, before any is passed on."""
    def write_arpa(self, write: Callable[[bytes], object], threads: int, progress: _Progress | None, /) -> None:
        """Passes the n-grams to ``write`` as ARPA text, a part at a time."""
    def write_kenlm(
        self, settings: BinarySettings, write: Callable[[bytes], object], threads: int, progress: _Progress | None, /
    ) -> None:
        """Passes the n-grams to ``write`` as a KenLM binary, a part at a time."""
    def to_hash_store(
        self, has_word_list: bool, lists_ngrams: bool, threads: int, progress: _Progress | None, /
    ) -> Model:
        """Returns a backoff model in our format, in memory, with or without its words and a list of its n-grams."""
    def discard(self, threads: int, /) -> None:
        """Runs the source and keeps nothing, for the sake of the checks that it makes."""

def memory_of_pruning(counts: Sequence[int], /) -> int:
    """Returns about how many bytes ``Ngrams.pruned`` takes, given the number of n-grams of each length from 1."""

def memory_of_finding(counts: Sequence[int], /) -> int:
    """Returns about how many bytes it takes to search a hash table for so many n-grams of each length from 1."""

# Documents

class Examples:
    """What documents guessed for each of some tokens, for fitting ``Gates``. ``Document.add_examples`` fills it."""

    def __len__(self) -> int: ...

class Gates:
    """The small network that weighs a document's guesses against the model's probability. It never changes."""

    def __init__(self, weights: list[list[float]], /) -> None:
        """Takes weights in the form that ``weights`` returns. Raises ValueError if the number of lists is wrong."""

    @staticmethod
    def built_in() -> Gates:
        """Returns the default gates, which were fitted on several corpora and kinds of model."""

    @staticmethod
    def at_random() -> Gates:
        """Returns gates with small random weights, the same on every call, for a fit to start from."""

    def weights(self) -> list[list[float]]:
        """Returns lists of eight: the hidden layer's biases and each input's weights, and then the output layer's."""

    def fitted(self, examples: Examples, passes: int, rate: float, prior_precision: float, threads: int, /) -> Gates:
        """Returns new gates that are fitted to the examples, starting from these. The examples are shuffled in place.

        ``rate`` is Adam's first learning rate. ``prior_precision`` is that of a Gaussian prior on the starting weights.
        """

class DocumentCalls:
    """The two methods of a ``Document`` whose call overhead matters, as a base class for the package's own."""

    def __init__(self, document: Document, /) -> None:
        """Acts on this very document, and not on a copy."""

    def score(self, sentence: _Sentence, bos: bool = True, eos: bool = True) -> float:
        """Score a sentence, given the document so far. The sentence is not added.

        Args:
            sentence: The sentence.
            bos: Whether it follows ``<s>``.
            eos: Whether to score a ``</s>`` after it.

        Returns:
            The sentence's log10 probability.

        Examples:
            >>> round(document.score(["the", "panama", "canal"], eos=False), 1)
            -2.0
        """

    def add(self, sentence: _Sentence) -> None:
        """Add a sentence to the document, so that it is context for later ones.

        Args:
            sentence: The sentence.

        Examples:
            >>> document.add(["ships", "pass", "through", "it"])
        """

class Document:
    """A model with a memory of the sentences so far. Only one thread at a time may use a document and its copies."""

    def __init__(self, scorer: Scorer, gates: Gates) -> None:
        """Makes an empty document."""

    def copy(self) -> Document:
        """Returns a document that can go on differently. The two share their memory until either is added to."""

    def full_scores(self, sentence: _Sentence, bos: bool, eos: bool, /) -> list[tuple[float, int, bool]]:
        """Returns each token's log10 probability, n-gram length and whether it is unknown, without adding anything."""

    def add_examples(self, sentence: _Sentence, examples: Examples, /) -> None:
        """Adds a sentence to the document, and appends an example to ``examples`` for each of its known tokens."""

    def adjustment(self, context: Iterable[str], bos: bool, /) -> tuple[float, NDArray[np.uint32], NDArray[np.float64]]:
        """Returns how the document changes the model's distribution after the start of a sentence, ``context``.

        The result is ``(scale, ids, additions)``. Each word's probability is ``scale`` times the model's, and the word
        ``ids[i]`` gets ``additions[i]`` more.
        """

    def score_documents(self, lines: _Lines, sizes: Sequence[int], threads: int, /) -> _TokenScores:
        """Scores the tokens of consecutive documents, of which document ``i`` is the next ``sizes[i]`` lines.

        Each line is wrapped, scored and then added. The first document continues this one, which must have no copies,
        and the others start empty. This one then becomes the last, so that a later call can continue it. Raises
        ValueError if the sizes do not add up to the number of lines.
        """

# Methods

class Option:
    """One option of a method, from which the package makes a keyword, a flag and a check of the value."""

    name: str
    kind: str  # "whole", "real", "switch", "choice", "by_depth", "gamma_prior" or "discounts_by_order".
    default_json: str  # The default value, in JSON. With "null", the option can be left without a value.
    help: str
    least: float  # The lowest that each number of the value may be.
    most: float  # The highest that each number of the value may be.
    choices: list[str]  # The names that a "choice" allows.

class Method:
    """Describes a way of turning counts into probabilities: its name, its options and its abilities."""

    name: str
    summary: str  # A phrase for the command line's help.
    options: list[Option]
    uses_dev: bool  # Whether training fits on held-out text when there is any.
    is_plain: bool  # Whether every context is just the last n words, with no skips or classes.
    is_quick: bool  # Whether a comparison can afford to train the method at many orders.
    has_fast_layout: bool
    takes_large_text: bool  # Whether the text may have too many tokens for signed 32-bit counts.
    not_arpa_because: str  # Why ARPA cannot hold the method, as a clause for a message. It is empty if ARPA can.
    def check(self, options: _Options, /) -> None:
        """Raises ValueError if the options do not go together. Each must already be valid by itself."""

    def sums_to_1(self, options: _Options, /) -> bool:
        """Returns whether, with these options, the probabilities of all words after a context sum to 1."""

    def default_order(self, options: _Options, /) -> int | None:
        """Returns the order to use when the user gives none, or None for an infinite order."""

def methods() -> list[Method]:
    """Returns every method that the core can train."""

# Decoding

class State:
    """A model's memory of the words so far, for scoring a word at a time with ``Model.BaseScore``.

    A new one is the empty context of any model. Equal states score every continuation alike, so a decoder may merge
    them. States can be hashed, copied and sorted.

    Examples:
        >>> from nltk_cnlm import kenlm
        >>> kenlm.State() == kenlm.State()
        True
    """

    def __lt__(self, other: State, /) -> bool: ...
    def __le__(self, other: State, /) -> bool: ...
    def __gt__(self, other: State, /) -> bool: ...
    def __ge__(self, other: State, /) -> bool: ...
    def __hash__(self) -> int: ...
    def __copy__(self) -> State: ...
    def __deepcopy__(self, memo: object = None, /) -> State: ...

class Decoder:
    """Scores one sentence or one word per call, with little overhead. It is the base class of ``kenlm.Model``."""

    def __init__(self, scorer: Scorer, /) -> None: ...
    def score(self, sentence: str | bytes, bos: bool = True, eos: bool = True) -> float:
        """Score a sentence.

        Args:
            sentence: Tokens with white space between them. The model's tokenizer is not applied.
            bos: Whether the sentence follows ``<s>``.
            eos: Whether to score a ``</s>`` after it.

        Returns:
            The sentence's log10 probability.

        Raises:
            TypeError: The sentence is neither a string nor bytes.

        Examples:
            >>> round(model.score("we must act ."), 1), round(model.score("must act", bos=False, eos=False), 1)
            (-5.2, -5.0)
        """

    def BaseScore(self, in_state: State, word: str, out_state: State) -> float:
        """Score one word, and advance a state past it.

        Args:
            in_state: The state before the word.
            word: The word.
            out_state: Is set to the state after the word. It may be the same object as ``in_state``.

        Returns:
            The word's log10 probability.

        Raises:
            ValueError: Another model wrote ``in_state``.

        Examples:
            >>> state = kenlm.State()
            >>> model.BeginSentenceWrite(state)
            >>> [round(model.BaseScore(state, word, state), 1) for word in ["we", "must", "act"]]
            [-1.2, -1.0, -1.9]
        """

    def BeginSentenceWrite(self, state: State) -> None:
        """Set a state to the start of a sentence, after ``<s>``.

        Args:
            state: The state to overwrite.

        Examples:
            >>> state = kenlm.State()
            >>> model.BeginSentenceWrite(state)
            >>> round(model.BaseScore(state, "we", kenlm.State()), 1)
            -1.2
        """

    def NullContextWrite(self, state: State) -> None:
        """Set a state to no context at all, as in the middle of an unknown sentence.

        Args:
            state: The state to overwrite.

        Examples:
            >>> state = kenlm.State()
            >>> model.NullContextWrite(state)
            >>> round(model.BaseScore(state, "we", kenlm.State()), 1)
            -2.6
        """

    def _full_scores(self, sentence: str | bytes, bos: bool, eos: bool) -> list[tuple[float, int, bool]]:
        """Returns each token's log10 probability, its matched n-gram length, and whether it is unknown."""

    def _full_score(self, in_state: State, word: str, out_state: State) -> tuple[float, int, bool]:
        """Does what ``BaseScore`` does, and also returns the matched n-gram length and whether the word is unknown."""

class StateTree:
    """Scores for flashlight's decoders, and keeps our state for each of theirs. Calling it is their ``LM.score``."""

    def __init__(self, scorer: Scorer, words: tuple[str, ...], make_state: Callable[[], object], /) -> None: ...
    def restart(self, bos: bool, links: bool, recycles: bool) -> object:
        """Forgets every state, and returns an utterance's first.

        With ``links``, the state after a word is ``state.child(index)``. With ``recycles``, old ones may be used again.
        """

    def __call__(self, state: object, usr_token_idx: int) -> tuple[object, float]:
        """Returns the state after the word with this index, and the word's log10 probability.

        Raises ValueError if the index is out of range, or if the state is not of this utterance.
        """

    def finish(self, state: object, /) -> tuple[object, float]:
        """Does the same for ``</s>``."""

# Formatting scores

def query_text(lines: _Lines, scores: tuple[NDArray[np.generic], ...], show_words: bool, show_totals: bool, /) -> bytes:
    """Returns what KenLM's ``query`` prints for these lines, given their ``Scorer.token_scores``.

    ``show_words`` prints each word with its id, n-gram length and score, and ``show_totals`` each line's total. Raises
    ValueError if the numbers of lines and scores disagree.
    """

def totals_text(totals: tuple[list[float], list[int], list[int]], labels: Sequence[str], as_json: bool, /) -> str:
    """Formats ``Scorer.totals``: each line's log10 probability, numbers of tokens and unknown words, and perplexity.

    Of the five ``labels``, one goes before each of those numbers and the last after them. With ``as_json``, infinity is
    written as the largest float, and NaN as null.
    """

# Small helpers

def likeliest(probabilities: NDArray[np.float64], count: int, /) -> list[int]:
    """Returns the places of the ``count`` greatest values, greatest first. Of equal values, the earlier comes first."""

def place_of_share(probabilities: NDArray[np.float64], share: float, /) -> int:
    """Returns the first place at which the running sum reaches ``share`` of the total. A random share thus samples."""

def composed(text: str, /) -> str:
    """Returns the text in Unicode's composed form, NFC, more quickly than ``unicodedata`` if it already is."""

def count_line_feeds(text: str, /) -> int:
    """Returns the number of line feeds in the text, several times as quickly as ``str.count``."""

def split_characters(lines: bytes, threads: int, /) -> bytes:
    """Makes each character of some UTF-8 lines a token, with U+2581 for the white space between words.

    Line feeds are kept. ``<unk>`` stays whole, and so do ``<s>`` and ``</s>`` where they stand alone.
    """

def expected_tables(customers: float, weight: float, /) -> float:
    """Returns the mean number of tables that the customers of one dish take in a Dirichlet process restaurant.

    ``weight`` is the concentration times the dish's base probability.
    """

def cpu() -> str:
    """Returns the kernels in use: "portable", "avx2" or "avx512". The environment variable CNLM_CPU can lower this."""
