"""Samples whole sentences from a model, as text for people to read."""

import random
from collections.abc import Callable

from .._models.opening import open_model
from .._text.tokenizer import splitter_of, tokenise_line
from .._text.tokens import BEGIN, END, split_tokens
from .base import SentenceModel


def sentence_sampler(model: SentenceModel, prompt: str, max_tokens: int, seed: int | None) -> Callable[[], str]:
    """Returns a function that samples another sentence at each call, and joins its tokens by the model's tokenizer.

    A sentence begins with the raw text ``prompt``, and ends before ``</s>`` or after ``max_tokens`` more tokens.
    """
    tokenizer, generator = open_model(model).tokenizer, random.Random(seed)
    start = split_tokens(tokenise_line(tokenizer, prompt))

    def sample() -> str:
        tokens = list(start)
        while len(tokens) < len(start) + max_tokens and (word := model.generate(1, [BEGIN, *tokens], generator)) != END:
            tokens.append(str(word))
        return splitter_of(tokenizer).join(tokens)

    return sample
