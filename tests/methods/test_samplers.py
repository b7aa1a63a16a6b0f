"""branch and gibbs, end to end, against exact posteriors. tests/core checks their chains' frequencies."""

import itertools
import math
import random
import signal
import subprocess
import sys
from collections import Counter
from functools import cache

import numpy as np
import pytest
import reference
from hypothesis import given
from support import TOY, contexts, corpora, fitted, orders

from nltk_cnlm import CNLanguageModel, expected_tables, kenlm


@cache
def stirling(n, t, d):
    if n == 0 or t == 0 or t > n:
        return float(n == t)
    return stirling(n - 1, t - 1, d) + (n - 1 - t * d) * stirling(n - 1, t, d)


def seatings(counts, contexts, arrivals=None):
    """Every way to choose table counts, as {context: {word: (customers, tables)}}. Longest contexts go first."""
    if not contexts:
        yield {}
        return
    arrivals, (context, *rest) = arrivals or {}, contexts
    customers = arrivals.get(context) or counts.raw[context]
    for tables in itertools.product(*(range(1, n + 1) for n in customers.values())):
        sent = arrivals.get(context[1:], Counter()) + Counter(dict(zip(customers, tables, strict=True)))
        for others in seatings(counts, rest, {**arrivals, context[1:]: sent}):
            yield {context: dict(zip(customers, zip(customers.values(), tables, strict=True), strict=True)), **others}


def exact_posterior(text, order, queries, discount_at, concentration_at):
    """The evidence, and the predictive probabilities, with a restaurant for every context."""
    counts = reference.Counts(text, order)
    uniform, evidence, sums = 1 / len(counts.words), 0, np.zeros(len(queries))
    for seating in seatings(counts, sorted(counts.raw, key=len, reverse=True)):
        weight, totals = uniform ** sum(t for _, t in seating[()].values()), {}
        for context, dishes in seating.items():
            d, theta = discount_at(len(context)), concentration_at(len(context))
            customers, tables = totals[context] = tuple(map(sum, zip(*dishes.values(), strict=True)))
            weight *= math.prod(theta + i * d for i in range(1, tables)) / math.prod(
                theta + i for i in range(1, customers)
            )
            weight *= math.prod(stirling(n, t, d) for n, t in dishes.values())
        evidence += weight
        for i, (word, context) in enumerate(queries):
            probability = uniform
            for suffix in counts.path(context):
                d, theta = discount_at(len(suffix)), concentration_at(len(suffix))
                (n, t), (customers, tables) = seating[suffix].get(word, (0, 0)), totals[suffix]
                probability = (n - d * t + (theta + d * tables) * probability) / (theta + customers)
            sums[i] += weight * probability
    return evidence, sums / evidence


SMALL = [["a", "b"], ["a", "b"], ["a", "b"], ["a", "b", "c"]]
# The contexts b and a b lie inside the edge that leads to <s> a b.
QUERIES = [(w, c) for w in ("c", "</s>", "a") for c in ((), ("b",), ("a", "b"), ("<s>", "a", "b"))]
LONG_RUN = {"method": "gibbs", "samples": 20_000, "thin": 2}


def scores(lm, queries=QUERIES):
    return [lm.score(word, context) for word, context in queries]


@pytest.mark.parametrize(
    ("discounts", "concentrations"), [([0.3, 0.6, 0.8], [2, 0.5, 1]), ([0], [1.5])], ids=["hpyp", "hdp"]
)
def test_gibbs_at_a_finite_order_is_the_exact_posterior(discounts, concentrations):
    lm = fitted(SMALL, 3, discounts=discounts, concentrations=concentrations, **LONG_RUN)
    by_depth = [
        lambda depth, values=values: values[min(depth, len(values) - 1)] for values in (discounts, concentrations)
    ]
    assert scores(lm) == pytest.approx(exact_posterior(SMALL, 3, QUERIES, *by_depth)[1], rel=0.015)


def test_coagulated_and_uncoagulated_models_agree_with_the_exact_posterior():
    text, discounts = SMALL, [0.5, 0.6, 0.7, 0.8]
    tied = [2 * math.prod([*discounts, 0.8][1 : depth + 1]) for depth in range(5)]
    _, wanted = exact_posterior(text, None, QUERIES, lambda depth: discounts[min(depth, 3)], tied.__getitem__)
    coagulated = fitted(text, discounts=discounts, concentrations=2, **LONG_RUN)
    uncoagulated = fitted(text, 6, discounts=discounts, concentrations=tied, **LONG_RUN)
    assert scores(coagulated) == pytest.approx(wanted, rel=0.015)
    assert scores(uncoagulated) == pytest.approx(wanted, rel=0.015)


def test_sampled_hyperparameters_are_integrated_out():
    text, queries = [list("aaaaabbc")], [("a", ()), ("c", ()), ("<UNK>", ())]
    evidence, mean = 0, 0
    for d, log_theta in itertools.product(np.arange(0.025, 1, 0.05), np.arange(-6, 5, 0.2)):
        theta = math.exp(log_theta)
        weight, probabilities = exact_posterior(text, 1, queries, lambda _, d=d: d, lambda _, theta=theta: theta)
        weight *= theta**2 * math.exp(-0.5 * theta)
        evidence, mean = evidence + weight, mean + weight * probabilities
    assert scores(fitted(text, 1, prior=(2, 0.5), **LONG_RUN), queries) == pytest.approx(mean / evidence, rel=0.015)


def test_gibbs_reports_each_sweep_and_keeps_its_samples(train, held_out, tmp_path):
    lm = fitted(train, method="gibbs", burn_in=6, samples=2, thin=2)
    assert len(lm.log_likelihoods) == 10
    assert all(-1e6 < value < -1e5 for value in lm.log_likelihoods)
    assert lm.sentence_perplexity(held_out) < fitted(train, method="kn").sentence_perplexity(held_out)
    lm.save(tmp_path / "m")
    assert CNLanguageModel.load(tmp_path / "m").sentence_perplexity(held_out) == lm.sentence_perplexity(held_out)


def test_ctrl_c_stops_gibbs(train_file):
    program = """import sys
from nltk_cnlm._training.training import Reader, Recipe, Training
show = lambda stage, *_: stage.startswith("sampling:") and print(stage, flush=True)
training = Training(Recipe("gibbs", None, {"burn_in": 2000}), progress=show)
training.read(sys.argv[1], None, Reader())
training.finish()"""
    with subprocess.Popen(
        [sys.executable, "-c", program, train_file], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.stdout.readline().startswith(b"sampling: log-likelihood -")
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]


@given(corpora, contexts, orders)
def test_branch_with_one_table_and_no_concentration_is_kn(text, context, order):
    branch = fitted(text, order, method="branch", max_tables=1, concentration=0, samples=2)
    assert branch.distribution(context) == pytest.approx(
        fitted(text, order, method="kn").distribution(context), rel=1e-5
    )


@given(corpora, contexts, orders)
def test_normalized_branch_sums_to_one(text, context, order):
    lm = fitted(text, order, method="branch", normalize=True, samples=3)
    assert math.fsum(lm.score(word, context) for word in lm.words) == pytest.approx(1, abs=1e-9)
    assert lm.distribution(context).sum() == pytest.approx(1, abs=1e-9)


def test_normalizing_does_not_depend_on_the_first_word_asked():
    one, other = (fitted([["a", "<unk>"], ["a", "b"]], method="branch", normalize=True) for _ in range(2))
    assert one.score("b", ["a"]) == other.distribution(["a"])[other.words.index("b")]
    assert one.distribution(["a"]).sum() == pytest.approx(1)


def test_a_branch_score_depends_only_on_seed_context_and_word(train, held_out, tmp_path):
    lm = fitted(train, method="branch", samples=3)
    lm.save(tmp_path / "m")
    model, lines = kenlm.Model(tmp_path / "m"), [" ".join(sentence) for sentence in held_out]
    assert model.score_batch(lines[::-1], threads=3).tolist()[::-1] == [model.score(line) for line in lines]
    assert 10 ** model.score("in new york", eos=False) == pytest.approx(
        lm.score("in", ["<s>"]) * lm.score("new", ["<s>", "in"]) * lm.score("york", ["<s>", "in", "new"]), rel=1e-12
    )
    assert fitted(train, method="branch", samples=3, seed=1).score("york", ["new"]) != lm.score("york", ["new"])
    assert abs(lm.distribution(["the"]).sum() - 1) > 1e-3


@pytest.mark.parametrize("method", ["branch", "gibbs"])
def test_arpa_is_refused_with_the_reason(method, tmp_path):
    with pytest.raises(ValueError, match="averages over sampled seatings"):
        fitted(TOY, 2, method=method).export_arpa(tmp_path / "m.arpa")


@pytest.mark.parametrize(("customers", "concentration", "base"), [(1, 100, 1e-4), (40, 100, 1e-3), (200, 1000, 0.05)])
def test_the_digamma_formula_matches_simulation(customers, concentration, base):
    generator, weight, runs = random.Random(0), concentration * base, 2000
    tables = [sum(generator.random() * (weight + i) <= weight for i in range(customers)) for _ in range(runs)]
    formula = expected_tables(customers, concentration, base)
    assert abs(formula - np.mean(tables)) <= 4 * np.std(tables) / runs**0.5 + 1e-12
    assert formula == pytest.approx(math.fsum(weight / (weight + i) for i in range(customers)), rel=1e-12)
