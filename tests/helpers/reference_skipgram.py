"""The skipgram models by brute force. Only what was learned is read from the file: classes, patterns and weights."""

from collections import Counter, defaultdict

import numpy as np
import reference

SKIP, BROAD, CLASS, WORD = range(4)
IN_SENTENCE = 2
FEATURES = 14


class Skipgram:
    def __init__(self, data, words, sentences, order, least_count=1):
        section = reference.Section(data, "method")
        section.array("S1")
        fine, broad, _, broad_weights = (section.array(kind) for kind in ("u2", "u2", "f8", "f8"))
        self.symbols = {w: (0, broad[fine[i]], fine[i], w) if len(fine) else (0, 0, 0, w) for i, w in enumerate(words)}
        self.sizes = {BROAD: max(len(broad_weights), 1), CLASS: max(len(broad), 1)}
        self.learned, self.window = section.number() == 0, section.number()
        self.nodes = []
        for _ in range(section.number()):
            source, target = section.number(), section.number()
            self.nodes.append((source, tuple(section.array("u1").tolist()), target))
            section.array("u4")
        self.sentences, self.counts, self.least_count = sentences, reference.Counts(sentences, order), least_count
        self.longest = max(len(pattern) for _, pattern, _ in self.nodes)

        rows = [FEATURES + self.sizes[target if source == IN_SENTENCE else BROAD] for source, _, target in self.nodes]
        rows += [FEATURES + self.sizes[BROAD]] * (9 - self.longest)
        weights = np.frombuffer(data[section.end - 32 * sum(rows) : section.end], "8f4")
        self.weights = np.split(weights, np.cumsum(rows)[:-1])

    def view(self, tokens, pattern):
        return tuple(self.symbols[tokens[-1 - i]][view] for i, view in enumerate(pattern))

    def table(self, pattern, target, history):
        """The raw and adjusted counts after the history, as the pattern sees it."""
        raw, witnesses = Counter(), defaultdict(set)
        distance = next((i for i, view in enumerate(pattern) if view != WORD), len(pattern)) + 1
        for number, sentence in enumerate(self.sentences if len(history) >= len(pattern) else ()):
            tokens = ("<s>", *sentence, "</s>")
            for i in range(max(len(pattern), 1), len(tokens)):
                if self.view(tokens[:i], pattern) == self.view(history, pattern):
                    dish = self.symbols[tokens[i]][target]
                    raw[dish] += 1
                    witnesses[dish].add(
                        tokens[i - distance] if distance <= i and distance < self.counts.order else (number, i)
                    )
        raw = Counter({dish: count for dish, count in raw.items() if count >= self.least_count})
        if self.learned and raw.total() == 1:
            raw = Counter()
        return raw, Counter({dish: len(witnesses[dish]) for dish in raw})

    def plain(self, length, history):
        path = self.counts.path(history)
        if length >= len(path):
            return Counter(), Counter(), False
        raw = self.counts.raw[path[length]]
        return (
            raw,
            self.counts.adjusted(path[length]),
            length > 1 and raw.total() == self.counts.raw[path[length - 1]].total(),
        )

    def odds(self, unit, raw, adjusted, as_parent, history, offset, absent=None):
        path = self.counts.path(history)
        sizes = [self.counts.raw[path[depth]].total() if depth < len(path) else 0 for depth in (1, 2, 3)]
        sizes += [len(path) - 1, min(len(history), max(self.window, self.longest))]
        scales, centres = (0.125, 0.25, 0.25, 0.5, 0.5), (1.25, 1, 0.5, 1, 1.5)
        shared = [reference.rough_log2(size + 1) * s - c for size, s, c in zip(sizes, scales, centres, strict=True)]
        one = Counter("x")
        own = reference.features(raw or one, adjusted or one, as_parent and bool(raw))
        weights = self.weights[min(unit, len(self.weights) - 1)]
        features = np.array([*own, not raw if absent is None else absent, *shared], float)
        return reference.rough_exp2(features @ weights[:FEATURES] + weights[FEATURES + offset])

    def within_class(self, unit, target, word, history):
        def weight(w):
            count, m = self.counts.raw[()][w], self.counts.adjusted(())[w]
            return m - 0.3 + 0.2 * (count - m) if count else 0

        symbol = self.symbols[word][target]
        total = sum(weight(w) for w in self.symbols if self.symbols[w][target] == symbol)
        recent = history[max(0, len(history) - self.window) :]
        raw = Counter(w for w in recent if w != "<s>" and self.symbols[w][target] == symbol)
        odds = self.odds(unit, raw, raw, False, history, symbol, reference.rough_log2(int(total) + 1) / 2 - 6)
        share = weight(word) and weight(word) / total
        return reference.learned(raw, raw, word, share, odds) if raw else share

    def parents(self, unit):
        def coarser(a, b):
            (source, pattern, target), (_, other, other_target) = self.nodes[a], self.nodes[b]
            fits = len(pattern) <= len(other) and all(x <= y for x, y in zip(pattern, other, strict=False))
            return a != b and source != IN_SENTENCE and (a == 0 or (b != 0 and fits and target <= other_target))

        below = [a for a in range(len(self.nodes)) if coarser(a, unit)]
        return [a for a in below if not any(coarser(a, b) for b in below)]

    def lattice(self, word, history):
        last = self.symbols[history[-1]][BROAD] if history and max(self.window, self.longest) else 0
        results, outputs, totals, within, gates_given = {}, {}, {}, {WORD: 1}, Counter()
        for unit, (source, pattern, target) in enumerate(self.nodes):
            if source == IN_SENTENCE:
                within[target] = self.within_class(unit, target, word, history)
                continue
            parents = self.parents(unit)
            gates = [outputs[parent][5 + gates_given[parent] % 3] for parent in parents]
            gates_given.update(parents if len(parents) > 1 else ())
            base = np.average([results[p] for p in parents], weights=gates) if parents else 1 / len(self.counts.words)
            if target == WORD and set(pattern) <= {WORD}:
                raw, adjusted, as_parent = self.plain(len(pattern), history)
            else:
                raw, adjusted = self.table(pattern, target, history)
                as_parent = any(totals[p] == raw.total() for p in parents if self.nodes[p][2] == target)
            outputs[unit], totals[unit] = self.odds(unit, raw, adjusted, as_parent, history, last), raw.total()
            own = (
                raw and reference.learned(raw, adjusted, self.symbols[word][target], 0, outputs[unit]) * within[target]
            )
            results[unit] = own + reference.learned(raw, adjusted, None, base, outputs[unit]) if raw else base
        probability = results[len(self.nodes) - 1]
        for depth in range(self.longest + 1, len(self.counts.path(history))):
            raw, adjusted, as_parent = self.plain(depth, history)
            odds = self.odds(len(self.nodes) + depth - self.longest - 1, raw, adjusted, as_parent, history, last)
            probability = reference.learned(raw, adjusted, word, probability, odds)
        return probability

    def published(self, backoff, word, history, pattern=None):
        """The paper's recursion: average the context and each with one more skip, and back off by the oldest word."""
        pattern = (WORD,) * self.longest if pattern is None else pattern
        values = [self.restaurant(backoff, word, history, variant) for variant in variants(backoff, pattern)]
        return sum(values) / len(values)

    def restaurant(self, backoff, word, history, pattern):
        parent = self.published(backoff, word, history, shorter(pattern)) if pattern else 1 / len(self.counts.words)
        if set(pattern) <= {WORD} and (self.least_count == 1 or not pattern):
            raw, adjusted, as_parent = self.plain(len(pattern), history)
        else:
            raw, adjusted = self.table(pattern, WORD, history)
            coarser = variants(backoff, shorter(pattern))
            as_parent = any(
                (self.table(p, WORD, history)[0] if p else self.counts.raw[()]).total() == raw.total() for p in coarser
            )
        if not raw:
            return parent
        unit = [node[1] for node in self.nodes].index(pattern)
        stops = backoff == "limited" and word in raw
        return reference.learned(
            raw, adjusted, word, 0 if stops else parent, self.odds(unit, raw, adjusted, as_parent, history, 0)
        )


def variants(backoff, pattern):
    places = [i for i in range(len(pattern) - 1) if pattern[i] == WORD and backoff != "ngram"]
    return [pattern, *((*pattern[:i], SKIP, *pattern[i + 1 :]) for i in places)]


def shorter(pattern):
    return pattern[:-1] if pattern[-2:-1] != (SKIP,) else shorter(pattern[:-1])
