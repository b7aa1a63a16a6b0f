"""Runs a comparison from its texts to its report."""

import os
import statistics
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._adapting.adapter import FormWatch
from .._methods.registry import METHODS
from .._models.opening import open_file
from .._text.documents import sizes_between_blanks
from .._text.reader import Reader
from .._text.tokenizer import Tokenizer, splitter_of
from .._text.unknown import UnknownWatch
from .._util.checks import whole_number
from .._util.paths import Paths, existing_paths
from .._util.progress import progress_bars
from . import measures
from .contenders import Contender, Source, Trainer, given_lines, parse_method, tokenised, tokenizer_for
from .results import ComparedModel, Comparison, OrderPerplexity

_DEFAULT_METHODS = ("kn", "mkn", "expected", "skipgram")


def compare(
    train: Source,
    test: Source,
    *,
    methods: Iterable[str] | None = None,
    kenlm: Paths = (),
    order: int | None = None,
    orders: Iterable[int] = (),
    tokenizer: Tokenizer | str = "whitespace",
    encoding: str | None = None,
    field: str | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Comparison:
    """Train several methods, and measure them beside a Kneser-Ney baseline on the same tokens.

    Args:
        train: The training text: a file with one sentence a line, or lists of tokens.
        test: The test text, in the same form.
        methods: The methods to train. Options follow a name, as in ``"mkn:order=3"``. The default is ``kn``, ``mkn``,
            ``expected`` and ``skipgram``.
        kenlm: Model files to measure too, of which the first is the baseline. Without one, the baseline is trained by
            KenLM's ``lmplz`` if that is installed, and else by ``mkn``, which gives the same model.
        order: The order of all the models. By default ours are infinite, and the baseline is a 5-gram.
        orders: Further orders at which to try the methods that train quickly.
        tokenizer: A ``Tokenizer`` or its name, which splits the files.
        encoding: The files' encoding, if it is not UTF-8, UTF-16 or UTF-32.
        field: For JSON Lines, the field that holds the text.
        threads: The number of threads to train on. By default it is every core.
        seed: The seed for the intervals, and for the contexts in which probabilities are summed.

    Returns:
        The dictionary that ``cnlm compare --json`` prints.

    Raises:
        OSError: A file cannot be read.
        ValueError: A text has no words, or a method or an option's value is not valid.
        TypeError: A method has no such option.

    Examples:
        >>> from nltk_cnlm import compare, demo_sentences
        >>> report = compare(demo_sentences("dev"), demo_sentences("test"), methods=["expected", "skipgram"])
        >>> for model in report["models"][1:]:
        ...     print(f"{model['name']} {model['change']:+.0%}")
        expected -1%
        skipgram -20%
    """
    specs = _DEFAULT_METHODS if methods is None else [methods] if isinstance(methods, str) else methods
    recipes = {spec: parse_method(spec, order) for spec in specs}
    orders = [whole_number("each of orders", each, 1) for each in orders]
    whole_number("seed", seed, 0)
    tokenizer, reader = tokenizer if isinstance(tokenizer, Tokenizer) else Tokenizer(tokenizer), Reader(encoding, field)
    splitter_of(tokenizer).check_language()
    contenders = [Contender(os.fsdecode(path), Path(os.fsdecode(path))) for path in existing_paths(kenlm)]
    if contenders:  # The given models' words are spelt as their own text was, so accents must not be composed.
        tokenizer = replace(tokenizer, keep_unicode=True)
    given, test_tokenizer = list(given_lines(test, reader, "the test text")), tokenizer_for(test, tokenizer)
    with_blanks = list(tokenised(given, test_tokenizer, threads))
    lines = list(filter(None, with_blanks))
    if not lines:
        raise ValueError("the test text has no words; give at least one sentence")
    measured = [measures.Measured(contender.path, lines) for contender in contenders]

    with tempfile.TemporaryDirectory() as folder, progress_bars() as progress:
        given_train = given_lines(train, reader, "the training text")
        training_lines = filter(None, tokenised(given_train, tokenizer_for(train, tokenizer), threads))
        trainer = Trainer(Path(folder), training_lines, threads, progress)
        if contenders:
            origin = f"the given file {contenders[0].name}"
        else:
            baseline, origin = trainer.baseline(order)
            contenders.append(baseline)
        contenders += [trainer.ours(spec, recipe) for spec, recipe in recipes.items()]
        measured += [measures.Measured(contender.path, lines) for contender in contenders[len(measured) :]]
        are_records = field and isinstance(test, str | os.PathLike)
        sizes = [1] * len(lines) if are_records else list(filter(None, sizes_between_blanks(with_blanks)))
        rows, document_rows = (
            _rows(contenders, measured, seed),
            _document_rows(contenders, measured, lines, sizes, seed),
        )
        for contender, row in zip(contenders, rows, strict=True):
            row["by_order"] = _by_order(trainer, contender, orders, lines)
        copied_sentences, copied_share = trainer.copies_in(lines, contenders)

    model = measured[-1].model
    for watch, seen in ((UnknownWatch(model.knows), lines), (FormWatch(model, test_tokenizer), given)):
        watch.add(seen)
        watch.finish()
    notes = _vocabulary_notes(contenders, measured)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return {
        "baseline": origin,
        "sentences": len(lines),
        "tokens": len(measured[0].scores.log10s),
        "copied_sentences": copied_sentences,
        "copied_share": copied_share,
        "repeated_share": trainer.repeated_share,
        "models": rows,
        "with_documents": document_rows,
        "warnings": notes,
    }


def _document_rows(
    contenders: Sequence[Contender],
    measured: Sequence[measures.Measured],
    lines: Sequence[str],
    sizes: Sequence[int],
    seed: int,
) -> list[ComparedModel]:
    """Returns a report entry for the best of our methods, with each document's earlier sentences as context.

    The list is empty if no method but the baseline's sums to 1.
    """
    able = [i for i, each in enumerate(contenders) if i > 0 and each.recipe is not None and measured[i].model.sums_to_1]
    if not able:
        return []
    best = contenders[min(able, key=lambda i: measures.perplexity(measured[i].scores))]
    named = replace(best, name=f"{best.name} + document")
    return _rows(
        [*contenders, named], [*measured, measures.MeasuredInDocuments(best.path, lines, sizes)], seed, len(measured)
    )


def _rows(
    contenders: Sequence[Contender], measured: Sequence[measures.Measured], seed: int, first: int = 0
) -> list[ComparedModel]:
    """Returns the report's entry for each contender from position ``first`` on. Contender 0 is the baseline.

    Changes and gains are measured on the tokens that every model knows.
    """
    baseline = measured[0].scores
    known = ~np.logical_or.reduce([each.scores.unknown for each in measured])
    lengths = np.maximum.reduce([each.scores.lengths for each in measured])
    rows: list[ComparedModel] = []
    for contender, each in zip(contenders[first:], measured[first:], strict=True):
        change, *interval = measures.paired_change(each.scores, baseline, known, seed)
        masses, (speed, timed_with) = each.masses(seed), each.speed()
        rows.append(
            {
                "name": contender.name,
                "order": None if each.model.is_infinite else each.model.order,
                "perplexity": measures.perplexity(each.scores),
                "perplexity_with_unknown": measures.perplexity(each.scores, include_unknown=True),
                "unknown": int(each.scores.unknown.sum()),
                "change": change,
                "change_interval": interval,
                "mass": statistics.fmean(masses),
                "mass_range": [min(masses), max(masses)],
                "bytes": contender.path.stat().st_size or len(memoryview(each.model.file or b"")),
                "training_seconds": contender.training_seconds,
                "tokens_per_second": speed,
                "timed_with": timed_with,
                "gain_by_context": measures.gains_by_context(each.scores, baseline, known, lengths),
                "by_order": [],
            }
        )
    return rows


def _by_order(
    trainer: Trainer, contender: Contender, orders: Sequence[int], lines: Sequence[str]
) -> list[OrderPerplexity]:
    """Returns a contender's perplexity at each of ``orders``, or nothing unless it is ours and trains quickly."""
    if contender.recipe is None or not METHODS[contender.recipe.method].is_quick:
        return []
    points: list[OrderPerplexity] = []
    for order in orders:
        path = trainer.at_order(contender, order).path
        points.append({"order": order, "perplexity": measures.perplexity(open_file(path).token_scores(lines))})
        path.unlink()
    return points


def _vocabulary_notes(contenders: Sequence[Contender], measured: Sequence[measures.Measured]) -> list[str]:
    """Returns a warning's text for each distinct vocabulary that differs from the baseline's."""
    first: dict[frozenset[str], str] = {}
    for contender, each in zip(contenders, measured, strict=True):
        first.setdefault(frozenset(each.model.words[1:]), contender.name)
    (base, base_name), *others = first.items()
    return [
        f"the vocabularies differ: {name} has {len(words - base)} words that {base_name} lacks, and lacks "
        f"{len(base - words)} of its words, so compare the change, which is on tokens that all models know, "
        "and not the perplexities"
        for words, name in others
    ]
