"""ARPA as plain dictionaries: read, written and scored the slow and obvious way."""


def parse(text):
    """From each n-gram to its log10 probability and backoff weight."""
    rows = (line.split("\t") for line in text.split("\n") if "\t" in line)
    return {tuple(words.split(" ")): (float(log10), float(rest[0]) if rest else 0.0) for log10, words, *rest in rows}


def spell(ngrams, order=None):
    order = order or max(map(len, ngrams))
    sections = [[ngram for ngram in ngrams if len(ngram) == length] for length in range(1, order + 1)]
    lines = ["\\data\\", *(f"ngram {length}={len(section)}" for length, section in enumerate(sections, 1))]
    for length, section in enumerate(sections, 1):
        lines += ["", f"\\{length}-grams:"]
        for ngram in section:
            log10, backoff = ngrams[ngram]
            lines.append(f"{log10}\t{' '.join(ngram)}" + (f"\t{backoff}" if backoff and length < order else ""))
    return "\n".join([*lines, "", "\\end\\", ""])


def log10_of(ngrams, ngram):
    if ngram in ngrams:
        return ngrams[ngram][0]
    return ngrams.get(ngram[:-1], (0, 0))[1] + log10_of(ngrams, ngram[1:])


def score(ngrams, order, words):
    tokens = ["<s>", *(word if (word,) in ngrams else "<unk>" for word in words), "</s>"]
    return [log10_of(ngrams, tuple(tokens[max(0, end - order) : end])) for end in range(2, len(tokens) + 1)]
