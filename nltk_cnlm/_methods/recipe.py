"""Everything about a model that is not in its text. A model file holds it as JSON."""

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
    """What it takes to rebuild an ``nltk.lm.Vocabulary`` from the index."""

    unk_label: str = "<UNK>"
    cutoff: int = 1
    # The counts that differ from the text's. None if the vocabulary is simply the text's words, and grows with it.
    counts: dict[str, int] | None = None


@dataclass(frozen=True)
class Recipe:
    method: str = "expected"
    order: int | None = None
    options: dict[str, Any] = field(default_factory=dict)
    tokenizer: Tokenizer = field(default_factory=Tokenizer)
    # Whether the text had its accents composed, as files do unless the tokenizer keeps them.
    composed: bool = False
    fitted_on_dev: bool = False
    vocabulary: VocabularyRecord = field(default_factory=VocabularyRecord)
    # None leaves it to the size of the text. It is not in the JSON, since a file's sections show it.
    layout: str | None = None
    respelled: bool = False  # Whether composing changed any of the text.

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
        fields = asdict(self) | {"tokenizer": settings_of(self.tokenizer)}
        del fields["layout"]
        if not self.respelled:  # Left out when off, so that such a file opens in a release that lacks it.
            del fields["respelled"]
        return json.dumps(fields, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: bytes, layout: str) -> "Recipe":
        fields = json.loads(text)
        parts = {"tokenizer": tokenizer_of(fields["tokenizer"]), "vocabulary": VocabularyRecord(**fields["vocabulary"])}
        return cls(**{**fields, **parts}, layout=layout)
