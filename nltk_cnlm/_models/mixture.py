"""A weighted sum of models, in one file."""

import json
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import _core
from .._methods.layouts import FAST
from .._methods.registry import METHODS
from .._text.sentences import token_list
from .._text.tokenizer import Tokenizer, facts_of, settings_of, tokenizer_of
from .._text.tokens import BEGIN, END, UNKNOWN
from .._util.budget import Limits
from .._util.progress import Progress
from .imported import ImportedModel
from .model import Context, OpenModel
from .trained import Trained

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Part(NamedTuple):
    """One of the models in a mixture, with its weight."""

    weight: float
    model: Trained | ImportedModel


class Mixture(OpenModel):
    """An open mixture, whose ``parts`` are open models too."""

    def __init__(self, core: _core.Mixture) -> None:
        self.core = core
        self.parts: list[Part] = []
        self._ids: list[NDArray[np.uint32]] = []  # For each part, the mixture's id of each of its word ids.
        for number, (weight, part, ids) in enumerate(core.parts(), 1):
            name = f"part {number} of the mixture"
            model = Trained(part) if isinstance(part, _core.TrainedModel) else ImportedModel(part, name)
            self.parts.append(Part(weight, model))
            self._ids.append(ids)
        try:
            self._tokenizer = tokenizer_of(json.loads(core.metadata)["tokenizer"])
        except (KeyError, TypeError, ValueError, RecursionError) as error:
            raise _core.FormatError(
                f"the mixture's settings are damaged or too new ({error}); upgrade nltk-cnlm, or mix the models again"
            ) from None
        composes = any(isinstance(model, Trained) and model.recipe.composed for _, model in self.parts)
        super().__init__(core.scorer(composes=composes))

    @classmethod
    def of(cls, parts: Sequence[Part], tokenizer: Tokenizer) -> "Mixture":
        """Makes a mixture in memory, with a copy of each part's file. The weights must sum to 1."""
        import numpy as np

        ids, described = {UNKNOWN: 0, BEGIN: 1, END: 2}, []
        for weight, model in parts:
            if model.file is not None:
                model.file.verify()  # Damage must not go behind new checksums.
            words = [BEGIN, *model.words[1:]]
            own_ids = model.scorer.ids(words)
            mixed_ids = np.zeros(int(own_ids.max()) + 1, np.uint32)
            mixed_ids[own_ids] = [ids.setdefault(word, len(ids)) for word in words]
            described.append((weight, model.core, mixed_ids))
        return cls(_core.make_mixture(json.dumps({"tokenizer": settings_of(tokenizer)}), list(ids), described))

    @classmethod
    def from_bytes(cls, data: bytes) -> "Mixture":
        """Opens a mixture from the bytes of its file, as a pickle holds them."""
        if not isinstance(core := _core.read_file([data]), _core.Mixture):
            raise _core.FormatError("this is no mixture; open it as a file")
        return cls(core)

    def __reduce__(self) -> tuple[Any, ...]:
        return Mixture.from_bytes, (bytes(self.file),)

    @property
    def file(self) -> _core.File:
        return self.core.file

    @property
    def tokenizer(self) -> Tokenizer:
        return self._tokenizer

    @property
    def records_tokenizer(self) -> bool:
        return self._tokenizer != Tokenizer(keep_unicode=True) or any(
            model.records_tokenizer for _, model in self.parts
        )

    @cached_property
    def order(self) -> int:
        return max(model.order for _, model in self.parts)

    @property
    def is_infinite(self) -> bool:
        return any(model.is_infinite for _, model in self.parts)

    @property
    def sums_to_1(self) -> bool:
        return all(model.sums_to_1 for _, model in self.parts)

    @cached_property
    def unk_label(self) -> str:
        return UNKNOWN if self.scorer.knows("<UNK>") else "<UNK>"

    def vocabulary(self) -> list[str]:
        return self.core.words()

    @cached_property
    def words(self) -> Sequence[str]:
        return (self.unk_label, *self.vocabulary()[2:])

    def facts(self) -> dict[str, object]:
        facts: dict[str, object] = {
            "method": "mixture",
            "order": None if self.is_infinite else self.order,
            "tokenizer": facts_of(self._tokenizer),
            "vocabulary": len(self.words) + 1,
        }
        for number, (weight, model) in enumerate(self.parts, 1):
            own = {name: value for name, value in model.facts().items() if not isinstance(value, dict | list)}
            facts[f"part_{number}"] = {"weight": float(f"{weight:.6g}"), **own}
        return facts

    def copied_share(self, sentences: Sequence[Sequence[str]]) -> float | None:
        """Returns the greatest share of the sentences' tokens that any one part's training text has copies of."""
        shares = (model.copied_share(sentences) for _, model in self.parts)
        return max((share for share in shares if share is not None), default=None)

    def converted(
        self, layout: str, threads: int | None = None, progress: Progress | None = None, limits: Limits | None = None
    ) -> "Mixture":
        """Returns a new mixture in which each trained part has this layout, if its method allows that."""
        (limits or Limits()).refuse_memory_limit("converting a mixture")

        def changed(model: Trained | ImportedModel) -> Trained | ImportedModel:
            if isinstance(model, Trained) and (layout != FAST or METHODS[model.recipe.method].has_fast_layout):
                return model.converted(layout, threads, progress, limits)
            return model

        return Mixture.of([Part(weight, changed(model)) for weight, model in self.parts], self._tokenizer)

    def distribution(self, context: Context, threads: int | None = None) -> "NDArray[np.float64]":
        import numpy as np

        tokens = [self.scorer.spelt(token) for token in token_list(context)]
        token_ids, by_id = self.scorer.ids(tokens), np.zeros(len(self.words) + 1)
        for (weight, model), (ids, is_known) in zip(self.parts, self._words_of_parts, strict=True):
            own_context = [
                token if known else UNKNOWN for token, known in zip(tokens, is_known[token_ids], strict=True)
            ]
            by_id[ids] += weight * model.distribution(own_context, threads)
        by_id[1] = by_id[0]  # Moving the unknown word into the place of <s> leaves that out without a copy.
        return by_id[1:]

    @cached_property
    def _words_of_parts(self) -> list[tuple["NDArray[np.uint32]", "NDArray[np.bool_]"]]:
        """For each part, the mixture's ids of that part's ``words``, and a mask of the mixture's ids that it knows."""
        import numpy as np

        every_id = np.arange(len(self.words) + 1)
        return [
            (ids[model.scorer.ids([UNKNOWN, *model.words[1:]])], np.isin(every_id, ids))
            for (_, model), ids in zip(self.parts, self._ids, strict=True)
        ]

    @property
    def _longest_context(self) -> int:
        return _core.MAX_ORDER  # skipgram looks further back than its longest n-gram.
