"""Writes the files that the manual's examples read."""

from collections.abc import Iterable
from pathlib import Path

from .._util.output import StrPath, replace_atomically
from .recogniser import Recogniser
from .speeches import demo_sentences, raw_sentences

_SEGMENTS = 500  # The number of sentences in each n-best list.
_SEGMENT_TOKENS = range(6, 21)  # Only sentences of these lengths are put into a list.


def _as_file(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _contents() -> dict[str, bytes]:
    """Returns each file's bytes by its name."""
    parts = {"train": demo_sentences("train"), "dev": demo_sentences("dev"), "test": demo_sentences("test")}
    files = {f"{part}.txt": _as_file(map(" ".join, sentences)) for part, sentences in parts.items()}
    files["raw.txt"] = _as_file(raw_sentences("dev"))
    recogniser = Recogniser(parts["train"])
    for part in ("dev", "test"):
        references = [sentence for sentence in parts[part] if len(sentence) in _SEGMENT_TOKENS][-_SEGMENTS:]
        files[f"{part}.nbest"] = _as_file(
            f"{number} ||| {text} ||| Acoustic0= {score:.2f} ||| {score:.2f}"
            for number, sentence in enumerate(references)
            for text, score in recogniser.hypotheses(sentence)
        )
        files[f"{part}.ref"] = _as_file(map(" ".join, references))
    return files


def write_sample_files(folder: StrPath) -> dict[Path, int]:
    """Writes the sample files into a folder, which is made if need be, and returns each one's number of lines.

    Raises ValueError, and writes nothing, if the folder has some other file of one of those names.
    """
    files = {Path(folder, name): content for name, content in _contents().items()}
    for path, content in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise ValueError(f"{path} exists, and is not the sample file; choose another folder, or delete it first")
    Path(folder).mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        with replace_atomically(path) as file:
            file.write(content)
    return {path: content.count(b"\n") for path, content in files.items()}
