"""Splits at ASCII white space, as KenLM does."""

import warnings

from ..._util.caller import option
from ..tokens import as_utf8
from .splitter import Splitter, Unit


class WhitespaceSplitter(Splitter):
    """Leaves text as it is, so that its tokens are whatever ASCII white space separates."""

    unit = Unit.GIVEN

    def split(self, lines: list[str], threads: int) -> list[str]:
        return lines

    def split_block(self, block: str, threads: int) -> bytes:
        return as_utf8(block)

    def check_text(self, text: str) -> None:
        if "\N{NO-BREAK SPACE}" in text:
            # The warning points here rather than at the caller, so that Python shows it only once.
            warnings.warn(
                "the text has no-break spaces (U+00A0), which as in KenLM do not part tokens; "
                f"if they should, replace them or use {option('tokenizer', 'moses')}",
                stacklevel=1,
            )
