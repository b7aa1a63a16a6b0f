"""Defines ``Recipe``, which is everything about a model that is not in its text. A model file holds it as JSON."""

import json
import math
from dataclasses import asdict, dataclass, field
from typing import Any

from .._text.tokenizer import Tokenizer, settings_of, tokenizer_of
from .._util.checks import whole_number
from .layouts import check_layout
from .registry import METHODS, complete_options, for_core


@dataclass(frozen=True)
class VocabularyRecord:
    """The settings and counts that, with the index's own word counts, rebuild a model's ``nltk.lm.Vocabulary``."""

    unk_label: str = "<UNK>"
    cutoff: int = 1  # This is NLTK's `unk_cutoff`: a word with a lower count is unknown.
    # The vocabulary's count of each word whose count in the text is different. It is None if the vocabulary is simply
    # the text's words, and so grows when text is added.
    counts: dict[str, int] | None = None


@dataclass(frozen=True)
class Recipe:
    """The settings that a model is trained with, and what training noted about its text.

    Making one checks the settings, adds the defaults to ``options``, and replaces an ``order`` of None or infinity with
    the method's default, where None means infinite.
    """

    method: str = "expected"
    order: int | None = None
    options: dict[str, Any] = field(default_factory=dict)
    tokenizer: Tokenizer = field(default_factory=Tokenizer)
    # Whether the training text was put into NFC, as text from files is unless the tokenizer has `keep_unicode`.
    composed: bool = False
    fitted_on_dev: bool = False  # Whether the smoothing was fitted on held-out text.
    vocabulary: VocabularyRecord = field(default_factory=VocabularyRecord)
    # None lets the size of the text decide the layout. The JSON omits the layout, since a file's sections show it.
    layout: str | None = None
    respelled: bool = False  # Whether putting the training text into NFC changed any of it.

    def __post_init__(self) -> None:
        options = complete_options(self.method, self.options)
        infinite = self.order is None or self.order == math.inf
        order = (
            METHODS[self.method].default_order(for_core(options)) if infinite else whole_number("order", self.order, 1)
        )
        check_layout(self.layout, self.method)
        object.__setattr__(self, "options", options)
        object.__setattr__(self, "order", order)

    def to_json(self) -> str:
        """Returns the recipe as the JSON that a model file stores."""
        fields = asdict(self) | {"tokenizer": settings_of(self.tokenizer)}
        del fields["layout"]
        if not self.respelled:  # The field is left out when false, so that a release without it can open the file.
            del fields["respelled"]
        return json.dumps(fields, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: bytes, layout: str) -> "Recipe":
        """Rebuilds a recipe from a model file's JSON. The JSON lacks the layout, so the caller gives it."""
        fields = json.loads(text)
        parts = {"tokenizer": tokenizer_of(fields["tokenizer"]), "vocabulary": VocabularyRecord(**fields["vocabulary"])}
        return cls(**{**fields, **parts}, layout=layout)
