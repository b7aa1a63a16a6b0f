"""Chooses the tokenizer that goes with a model, or with several models that are to be mixed."""

from collections.abc import Sequence
from dataclasses import replace

from .._models.model import OpenModel
from .._text.tokenizer import Tokenizer, rules_of, splitter_of
from .conventions import Conventions

_SAMPLE_WORDS = 2000
# A tokenizer could have made a model's words if it can make at least the first share of them, and, where it
# lower-cases, at most the second share have capitals.
_LEAST_SHARE_FITTING, _MOST_SHARE_CASED = 0.7, 0.05
# A tokenizer with a closed vocabulary must be able to make this share, since WordPiece has most common words whole.
_LEAST_SHARE_IN_VOCABULARY = 0.95
_ONLY_SPLITS = rules_of(Tokenizer())  # The rules of a tokenizer that only splits at white space.


def tokenizer_to_use(model: OpenModel, given: Tokenizer | None) -> Tokenizer:
    """Returns the tokenizer for a model's input: the ``given`` one, or the model's own if that is None.

    A model whose tokenizer only splits at white space takes any other. Otherwise ValueError is raised unless the two
    split alike. The result keeps Unicode as it stands if either of them does.
    """
    own = model.tokenizer
    if given is None:
        return own
    if rules_of(own) not in (_ONLY_SPLITS, rules_of(given)):
        raise ValueError(f"the model's tokenizer is {rules_of(own)}, not {rules_of(given)}; leave the tokenizer out")
    return replace(given, keep_unicode=given.keep_unicode or own.keep_unicode)


def _could_have_made(tokenizer: Tokenizer, model: OpenModel) -> bool:
    """Returns whether a sample of the model's words looks like the tokens of ``tokenizer``."""
    words = model.words[2 :: len(model.words) // _SAMPLE_WORDS + 1]
    splitter = splitter_of(tokenizer)
    fitting = sum(map(splitter.can_make, words))
    least = _LEAST_SHARE_IN_VOCABULARY if splitter.has_closed_vocabulary else _LEAST_SHARE_FITTING
    cased = sum(word != word.lower() for word in words) if tokenizer.lowercase else 0
    return fitting >= least * len(words) and cased <= _MOST_SHARE_CASED * len(words)


def shared_tokenizer(models: Sequence[OpenModel], names: Sequence[str], given: Tokenizer | None) -> Tokenizer:
    """Returns the one tokenizer for all the models, or raises ValueError if their words were not split alike.

    KenLM's files record no tokenizer, so they take the ``given`` one or that of the other models, if their words could
    have come from it. ``names`` stand for the models in messages.
    """
    named = list(zip(names, models, strict=True))
    recorded = [(name, model) for name, model in named if model.records_tokenizer]
    for name, model in recorded[1:]:
        if (first := rules_of(recorded[0][1].tokenizer)) != rules_of(model.tokenizer):
            raise ValueError(
                f"the tokenizers differ, so the models' words do too: that of {recorded[0][0]} is {first}, and that of "
                f"{name} is {rules_of(model.tokenizer)}; train them with the same one"
            )
    tokenizer = tokenizer_to_use(recorded[0][1] if recorded else models[0], given)
    for name, model in named:
        if not model.records_tokenizer and not _could_have_made(tokenizer, model):
            raise ValueError(
                f"the tokenizers differ: the words of {name} cannot have come from {rules_of(tokenizer)}; "
                "train the models with the same one"
            )
    in_pieces = {Conventions(model, Tokenizer()).is_of_pieces: name for name, model in named}
    if len(in_pieces) > 1 and not splitter_of(tokenizer).unit.is_within_words:
        raise ValueError(
            f"the tokenizers differ: {in_pieces[True]} is of pieces or characters, and {in_pieces[False]} of whole "
            "words; train the models with the same one"
        )
    return replace(
        tokenizer, keep_unicode=tokenizer.keep_unicode or any(each.tokenizer.keep_unicode for each in models)
    )
