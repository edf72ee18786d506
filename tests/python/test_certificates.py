"""Checks certificates of `lower-bound --proved` from docs/lower-bounds.md alone, to 50 digits."""

import json
from decimal import Decimal, getcontext

import pytest

getcontext().prec = 50
ONE = Decimal(1)


def kl(x, y):
    return sum(p * (p / q).ln() for p, q in [(x, y), (1 - x, 1 - y)] if p)


class World:
    def __init__(self, sizes, rates):
        self.rates = rates
        self.variances = [s * r * (1 - r) for s, r in zip(sizes, rates, strict=True)]
        errors = [
            sum(s * (rates[j] if j < t else 1 - rates[j]) for j, s in enumerate(sizes))
            for t in range(len(sizes) + 1)
        ]
        self.e, self.v = min(errors), sum(self.variances)
        self.best = errors.index(self.e)
        self.regrets = [error - self.e for error in errors]

    def admissible(self, ratio, eta, other_e, other_v):
        odds = (len(self.regrets) / eta).ln()
        j = (ratio + 1) * odds / 3
        thresholds = []
        for t, regret in enumerate(self.regrets):
            between = sum(self.variances[min(t, self.best) : max(t, self.best)])
            v = (ratio + 1) ** 2 * between + (ratio - 1) ** 2 * (self.v - between + other_v)
            deviation = j + (j * j + 2 * v * odds).sqrt() if v else 0
            if regret - (ratio - 1) * (self.e + other_e) <= deviation:
                thresholds.append(t)
        return thresholds


def information(worlds, w, ratio, delta, certificate):
    price, q = Decimal(certificate["price"]), [Decimal(x) for x in certificate["thresholds"]]
    if certificate["loss"] == "regret":
        assert delta is None
        losses = [world.regrets for world in worlds]
        allowance = (ratio - 1) * sum(world.e for world in worlds) / len(worlds)
        per_probe = max(2 * r * (1 - r) for world in worlds for r in world.rates)
    else:
        eta = Decimal(certificate["eta"])
        others = [(w - 1) * max(getattr(world, name) for world in worlds) for name in "ev"]
        sets = [world.admissible(ratio, eta, *others) for world in worlds]
        losses = [[t not in thresholds for t in range(len(q))] for thresholds in sets]
        allowance, per_probe = delta + eta, 0
    discounts = [[(-price * loss).exp() for loss in row] for row in losses]
    z = [sum(a * b for a, b in zip(row, q, strict=True)) for row in discounts]
    loads = [sum(row[t] / z[i] for i, row in enumerate(discounts)) for t in range(len(q))]
    nats = -sum(x.ln() for x in z) / len(z) - (max(loads) / len(z)).ln()
    # The rates below lie evenly about 1/2, so the best output coin is fair.
    capacity = kl(min(worlds[0].rates + worlds[-1].rates), ONE / 2)
    return w * (nats - price * allowance) / (capacity + price * per_probe)


def change_of_measure(worlds, w, ratio, delta, certificate):
    base = worlds[certificate["base"]]
    demand, of_location, of_threshold = 0, [0] * len(base.rates), [0] * len(base.regrets)
    for term in certificate["terms"]:
        world, y, eta = worlds[term["world"]], Decimal(term["multiplier"]), Decimal(term["eta"])
        failure = Decimal(term["delta"]) if delta is None else delta
        term_ratio = 1 + (ratio - 1) / failure if delta is None else ratio
        sigma = 1 - failure - (eta if world.v + (w - 1) * base.v else 0)
        is_coupling = term["inequality"] == "coupling"
        slope = ONE if is_coupling else Decimal(term["slope"])
        demand += y * (sigma if is_coupling else -(1 - sigma + sigma * (-slope).exp()).ln())
        for j, (r0, r) in enumerate(zip(base.rates, world.rates, strict=True)):
            of_location[j] += y * (abs(r - r0) if is_coupling else kl(r0, r))
        for t in world.admissible(term_ratio, eta, (w - 1) * base.e, (w - 1) * base.v):
            of_threshold[t] += y * slope
    return w * (demand - max(of_threshold)) / max(of_location)


NOISY_BOX = "0.25 + 0.5 * (j >= i)"
POCKETS = "1 - 0.875 * (j == i - 1)"


@pytest.mark.parametrize(
    ("rate", "size", "w", "ratio", "delta", "method"),
    [
        (NOISY_BOX, "1000000", 3, "1.05", None, "information"),
        (NOISY_BOX, "1000000", 1, "1.01", "0.3", "information"),
        (NOISY_BOX, "1000000", 2, "1.01", "0.000001", "change_of_measure"),
        (POCKETS, "8^j", 5, "2", "0.01", "change_of_measure"),
        (POCKETS, "8^j", 1, "1.5", None, "change_of_measure"),
    ],
)
def test_the_bound_follows_from_its_certificate(monoprobe, rate, size, w, ratio, delta, method):
    goal = ["--ratio", ratio, "--success", f"1 - {delta}"] if delta else ["--expected-ratio", ratio]
    family = ["formula", f"w={w}", "locations=12", f"size={size}", "draw.i=13", f"rate={rate}"]
    found = json.loads(monoprobe("lower-bound", *family, *goal, "--proved", "--json").stdout)
    assert found["method"] == method

    sizes = [eval(size.replace("^", "**"), {"j": j}) for j in range(12)]
    rows = [[Decimal(eval(rate, {"i": i, "j": j})) for j in range(12)] for i in range(13)]
    worlds = [World(sizes, rates) for rates in rows]
    check = information if method == "information" else change_of_measure
    bound = check(worlds, w, Decimal(ratio), delta and Decimal(delta), found["certificate"])
    assert bound * Decimal("0.999999") < Decimal(found["bound"]) <= bound
