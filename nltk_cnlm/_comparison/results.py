"""Describes the dictionaries that ``compare`` returns, which are also the JSON of ``cnlm compare``."""

from typing import TypedDict


class ContextGain(TypedDict):
    """What a model gains over the baseline on the test tokens whose longest match has a context of one length.

    Attributes:
        context: The number of tokens in that context. The group of 8 has the longer ones too.
        tokens: How many test tokens are in the group.
        bits: Their mean gain in log2 probability.

    Examples:
        >>> from nltk_cnlm import compare, demo_sentences
        >>> report = compare(demo_sentences("dev"), demo_sentences("test"), methods=["expected"])
        >>> report["models"][1]["gain_by_context"][0]
        {'context': 0, 'tokens': 38701, 'bits': -0.05611222887396188}
    """

    context: int
    tokens: int
    bits: float


class OrderPerplexity(TypedDict):
    """A method's perplexity when it is trained again at another order.

    Attributes:
        order: One of the ``orders`` that ``compare`` was given.
        perplexity: The perplexity of the test text, without unknown words.

    Examples:
        >>> from nltk_cnlm import compare, demo_sentences
        >>> report = compare(demo_sentences("dev"), demo_sentences("test"), methods=["expected"], orders=[2])
        >>> report["models"][1]["by_order"]
        [{'order': 2, 'perplexity': 179.03765124150829}]
    """

    order: int
    perplexity: float


class ComparedModel(TypedDict):
    """One model's line in a ``Comparison``.

    Attributes:
        name: The method with its options, or the path of a given file.
        order: The model's order, or None if that is infinite.
        perplexity: The perplexity of the test text, without unknown words.
        perplexity_with_unknown: The same with unknown words.
        unknown: The number of test tokens that the model does not know.
        change: The relative change in perplexity from the baseline, on the tokens that all the models know.
        change_interval: The two ends of that change's 95% interval.
        mass: The sum of all words' probabilities, averaged over 20 test contexts.
        mass_range: The least and the greatest of those sums.
        bytes: The size of the model's file.
        training_seconds: The time to train, or None for a given file.
        tokens_per_second: The speed of scoring sentences on one thread.
        timed_with: The package that was timed, ``"kenlm"`` or ``"nltk-cnlm"``.
        gain_by_context: The gain over the baseline for each length of context.
        by_order: The perplexity at each of ``orders``, for a method that trains quickly.

    Examples:
        >>> from nltk_cnlm import compare, demo_sentences
        >>> model = compare(demo_sentences("dev"), demo_sentences("test"), methods=["expected"])["models"][1]
        >>> print(f"{model['name']} {model['perplexity']:.1f} {model['change']:+.1%}")
        expected 161.2 -0.9%
    """

    name: str
    order: int | None
    perplexity: float
    perplexity_with_unknown: float
    unknown: int
    change: float
    change_interval: list[float]
    mass: float
    mass_range: list[float]
    bytes: int
    training_seconds: float | None
    tokens_per_second: float
    timed_with: str
    gain_by_context: list[ContextGain]
    by_order: list[OrderPerplexity]


class Comparison(TypedDict):
    """The result of ``compare``, which is a plain dictionary.

    Attributes:
        baseline: A description of the model that the others are compared with.
        sentences: The number of test sentences.
        tokens: The number of test tokens, with one ``</s>`` for each sentence.
        copied_sentences: How many test sentences the training text has whole.
        copied_share: The share of the test tokens that lie in a passage copied from the training text.
        repeated_share: The share of the training text that repeats itself.
        models: An entry for each model. The first is the baseline.
        with_documents: An entry for the best method with each document's earlier sentences as context. The list is
            empty if no method sums to 1.
        warnings: The text of any warnings that the models' vocabularies differ.

    Examples:
        >>> from nltk_cnlm import compare, demo_sentences
        >>> report = compare(demo_sentences("dev"), demo_sentences("test"), methods=["expected"])
        >>> report["sentences"], report["copied_sentences"], len(report["models"])
        (3800, 42, 2)
    """

    baseline: str
    sentences: int
    tokens: int
    copied_sentences: int
    copied_share: float
    repeated_share: float
    models: list[ComparedModel]
    with_documents: list[ComparedModel]
    warnings: list[str]
