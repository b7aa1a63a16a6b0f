"""Keeps the private modules that a release's pickles name, as signposts to where their contents are now."""

import sys
from importlib import import_module
from types import ModuleType

# For each old module, the present one and the names that a pickle can hold.
_MOVES = {
    "_cn_model": ("_nltk.cn_model", {"CNLanguageModel", "_Fit"}),
    "_counts": ("_nltk.counts", {"IndexCounts", "_CountsOfOrder"}),
    "_dirichlet": ("_methods.dirichlet", {"expected_tables"}),
    "_kenlm_model": ("_nltk.kenlm_model", {"KenLMLanguageModel"}),
    "_models.dirichlet": ("_methods.dirichlet", {"expected_tables"}),
    "_models.recipe": ("_methods.recipe", {"Recipe", "VocabularyRecord"}),
    "_nbest": ("_rescoring.nbest", {"Hypothesis"}),
    "_recipe": ("_methods.recipe", {"Recipe", "VocabularyRecord"}),
    "_rescore": ("_rescoring.rescore", {"rescore"}),
    "_score_files": ("_file_scoring.files", {"score_files"}),
    "_scoring": ("_models.scores", {"LineScore"}),
    "_tokenizer": ("_text.tokenizer", {"Tokenizer"}),
    "_trained": ("_models.trained", {"Trained"}),
    "_tuning": ("_rescoring.tuning", {"Tuning", "tune_rescoring"}),
}


class _Signpost(ModuleType):
    """Imports nothing until one of its names is asked for."""

    def __getattr__(self, name: str) -> object:
        home, names = _MOVES[self.__name__.removeprefix(f"{__package__}.")]
        if name not in names:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{home}", __package__), name)


def register() -> None:
    for old in _MOVES:
        sys.modules[f"{__package__}.{old}"] = _Signpost(f"{__package__}.{old}")
