#!/usr/bin/env python3
"""Checks a fluidopt solution of a `processing` model, in exact fractions.

    python3 check.py MODEL.json SOLUTION.json

Prints the cost and the bound and exits with 0, or names a violation and exits with 1. This is a
second opinion on `fluidopt verify`, with which it shares no code. docs/method.md gives the
argument, in the same letters. The model is taken to be well formed.
"""

from __future__ import annotations

import json
import math
import sys
from fractions import Fraction as F
from itertools import pairwise
from pathlib import Path
from typing import Any

TOLERANCE = F(1, 10**9)  # on levels and loads
ROUNDING = F(1, 10**14)  # a level this small beside its inflow is a zero, and costs nothing
CLAIMS = F(1, 10**7)  # on the figures that a solution states
LAST_DIGITS = F(1, 10**13)  # what no doubles can make equal may differ by this much,
LAPS_PAID = 10**7  # and is paid for over this many times the model's own scale

ZERO = F(0)
Json = dict[str, Any]
Row = dict[str, F]  # a number for each name


class Invalid(Exception):
    """A rule is broken."""


def require(holds: object, violation: str) -> None:
    if not holds:
        raise Invalid(violation)


def dot(left: Row, right: Row) -> F:
    return sum((value * right[name] for name, value in left.items()), ZERO)


def table(given: Json | None, key: str, names: Row, count: int) -> list[Row]:
    """A row for each time or interval. A name that is left out is all zeros."""
    series = (given or {}).get(key, {})
    require(all(n in names and len(v) == count for n, v in series.items()), f"{key} do not fit")
    return [{n: F(series[n][i]) if n in series else ZERO for n in names} for i in range(count)]


class Model:
    """Minimise the integral of c.u + w.u^2 + h.x, where x' = a - G u, H u <= b and u, x >= 0."""

    def __init__(self, model: Json) -> None:
        def field(items: str, key: str, default: object) -> Json:
            return {item["name"]: item.get(key, default) for item in model.get(items, [])}

        def exact(row: Json | str | None) -> Row:
            return (
                {row: F(1)} if isinstance(row, str) else {n: F(v) for n, v in (row or {}).items()}
            )

        def schedules(values: Json) -> dict[str, list[list[float]]]:
            return {n: v if isinstance(v, list) else [[0, v]] for n, v in values.items()}

        self.horizon = F(model["horizon"]) if model.get("horizon") else None
        self.x0, self.h = (
            exact(field("buffers", "initial", 0)),
            exact(field("buffers", "holding_cost", 1)),
        )
        self.c = exact(field("activities", "cost", 0))
        self.w = exact(field("activities", "quadratic_cost", 0))
        limits = field("buffers", "storage", None)
        self.storage = exact({k: v for k, v in limits.items() if v not in (None, "unlimited")})
        self.H = {
            j: {i: t for i, t in exact(u).items() if t}
            for j, u in field("activities", "uses", {}).items()
        }
        self.G = {j: exact(taken) for j, taken in field("activities", "from", {}).items()}
        for j, outputs in field("activities", "to", {}).items():
            for k, given in exact(outputs).items():
                self.G[j][k] = self.G[j].get(k, 0) - given
        self.schedules = (
            schedules(field("buffers", "arrival_rate", 0)),
            schedules(field("resources", "capacity", 1)),
        )
        times = {F(t) for kind in self.schedules for steps in kind.values() for t, _ in steps}
        self.changes = sorted(t for t in times if t > 0 and self.data(t) != self.data(t, True))
        self.last_change = max(self.changes, default=ZERO)

    def data(self, t: F, before: bool = False) -> tuple[Row, Row]:
        """a and b just after a time, or just before it."""
        a, b = (
            {
                n: F([v for s, v in steps if s < t or (s == t and not before)][-1])
                for n, steps in kind.items()
            }
            for kind in self.schedules
        )
        return a, b

    def pieces(self, start: F, end: F) -> list[tuple[F, F]]:
        """The stretch of time, cut wherever a schedule changes."""
        return list(pairwise([start, *(t for t in self.changes if start < t < end), end]))

    def supply(self, until: F) -> Row:
        """The initial levels and the arrivals so far."""
        arrived = [(self.data(s)[0], e - s) for s, e in self.pieces(ZERO, until)]
        return {k: x + sum(a[k] * length for a, length in arrived) for k, x in self.x0.items()}

    def amounts(self, until: F) -> Row:
        """The most of each activity that one supply can feed along one route."""
        reach, most = self.supply(until), dict.fromkeys(self.G, ZERO)
        for _ in range(len(reach) + 1):
            for j, column in self.G.items():
                most[j] = max([most[j]] + [reach[k] / g for k, g in column.items() if g > 0])
                reach |= {k: max(reach[k], -g * most[j]) for k, g in column.items()}
        return most

    def span(self) -> F:
        """The model's own scale of time."""
        if self.horizon:
            return self.horizon
        time, b = self.last_change, self.data(self.last_change)[1]
        for j, y in self.amounts(self.last_change).items():
            time += 10 * sum(y * use / b[i] for i, use in self.H[j].items() if b[i])
            if holding := sum(abs(g) * self.h[k] for k, g in self.G[j].items()):
                time += 10 * F(math.sqrt(self.w[j] * y / holding))
        return time or F(1)

    def check_times(self, given: list[float]) -> list[F]:
        times = [F(t) for t in given]
        require(times[:1] == [0] and times == sorted(times), "times must rise from 0")
        require(self.horizon in (None, times[-1]), "times must end at the horizon")
        return times


def has_entered(m: Model, buffer: str, amount: F, supply: Row, done: Row) -> bool:
    """Whether so much has entered the buffer, not counting work that has been there before."""
    fresh = {j: y if all(g <= 0 for g in m.G[j].values()) else ZERO for j, y in done.items()}
    for _ in range(1000 + len(supply)):
        before = dict(fresh)
        for k in supply:
            brought = supply[k] - sum(min(G.get(k, ZERO), ZERO) * fresh[j] for j, G in m.G.items())
            if k == buffer:
                if brought >= amount:
                    return True
                continue
            claims = {j: min(G[k] * done[j], brought) for j, G in m.G.items() if G.get(k, 0) > 0}
            for j, claim in claims.items():  # rounded, or the fractions would grow with each lap
                share = claim and F(float(claim * brought / max(brought, sum(claims.values()))))
                fresh[j] = max(fresh[j], share / m.G[j][k])
        if fresh == before:
            break
    return False


def plan_cost(m: Model, times: list[F], amounts: list[Row]) -> F:
    """Replays the plan. Levels are linear within a piece, so its ends are all there is to check."""
    endless = not m.horizon and any(m.data(m.last_change)[0].values())
    span = m.span() if endless else times[-1]
    x, inflow, done = dict(m.x0), dict(m.x0), dict.fromkeys(m.G, ZERO)

    def tolerates(k: str, error: F, t: F) -> bool:
        return error <= 0 or has_entered(m, k, error / TOLERANCE, m.supply(min(t, span)), done)

    def holding_rate(t: F) -> F:
        for k, level in x.items():
            error = max(-level, level - m.storage.get(k, level))
            require(tolerates(k, error, t), f"buffer '{k}' holds {float(level)} at t = {float(t)}")
        held = {k: v for k, v in x.items() if v > ROUNDING * inflow[k] or not tolerates(k, v, t)}
        return dot(held, m.h)

    cost, rate = ZERO, holding_rate(ZERO)
    for (start, end), y in zip(pairwise(times), amounts, strict=True):
        length = end - start
        for j, amount in y.items():
            require(amount >= 0 and (length or not amount * m.w[j]), f"'{j}' cannot move that")
            cost += m.c[j] * amount + (length and m.w[j] * amount**2 / length)
        for s, e in m.pieces(start, end):
            (a, b), share = m.data(s), (e - s) / length if length else F(1)
            for i in b:
                needed = sum(m.H[j].get(i, 0) * y[j] for j in y)
                most = b[i] * length * (1 + TOLERANCE * (span / e if e > span else 1))
                require(needed <= most, f"resource '{i}' is over capacity at t = {float(s)}")
            moves = [(k, -g * share * y[j]) for j in y for k, g in m.G[j].items()]
            for k, move in moves + [(k, a[k] * (e - s)) for k in a]:
                x[k] += move
                inflow[k] += max(move, ZERO)
            done |= {j: done[j] + share * y[j] for j in y}
            before, rate = rate, holding_rate(e)
            cost += (e - s) * (before + rate) / 2
    for k, level in x.items():
        require(m.horizon or tolerates(k, level, times[-1]), f"buffer '{k}' does not end empty")
    return cost


def check_steady_state(model: Json, end: F, steady: Json | None) -> None:
    """After the plan, the rates must be a plan of no cost, from empty to empty, at all times."""
    m, starts = Model(model), [F(t) for t in (steady or {}).get("times", [])]
    require(starts == sorted(starts) and min(starts, default=0) >= 0, "steady times must rise")
    rates = table(steady, "rates", m.c, len(starts))
    for t in sorted(t for t in {end, *m.changes, *starts} if t >= end):
        a, b = m.data(t)
        if any(a.values()):
            require(starts and starts[0] <= t, "no steady_state shows that the plan may end")
            buffers = [
                {**k, "initial": 0, "holding_cost": 0, "arrival_rate": a[k["name"]]}
                for k in model["buffers"]
            ]
            resources = [{"name": i, "capacity": b[i]} for i in b]
            rest = Model({**model, "buffers": buffers, "resources": resources})
            row = [row for start, row in zip(starts, rates, strict=True) if start <= t][-1]
            require(plan_cost(rest, [ZERO, F(1)], [row]) == 0, "the steady state has a cost")


def lower_inputs(m: Model, activities: list[str], p: Row, q: Row, left: Row) -> None:
    """Lowers p until none of these activities earns. What a cycle leaves over is noted."""
    for sweep in range(101):
        earners = [j for j in activities if dot(m.G[j], p) - dot(m.H[j], q) > m.c[j]]
        for j in earners:
            profit = max(dot(m.G[j], p) - dot(m.H[j], q) - m.c[j], ZERO)
            terms = {k: abs(g * p[k]) for k, g in m.G[j].items()}
            if sweep == 100:
                require(profit <= LAST_DIGITS * sum(terms.values()), f"the prices let '{j}' earn")
                left[j] = max(left.get(j, ZERO), profit)
            elif inputs := [k for k, g in m.G[j].items() if g > 0]:
                k = max(inputs, key=terms.__getitem__)
                p[k] -= profit / m.G[j][k]
        if not earners:
            return


def bound(m: Model, certificate: Json) -> F:
    """Repairs the prices, backwards in time, and adds up what they then prove."""
    t = m.check_times(certificate["times"])
    p = table(certificate, "prices", m.h, len(t))
    q = table(certificate, "resource_prices", m.data(ZERO)[1], len(t))
    require(
        all(price >= 0 for row in q for price in row.values()), "a resource's price is negative"
    )
    total, left, last = ZERO, Row(), len(t) - 1
    for n in range(last, -1, -1):
        if n == last and not m.horizon:
            lower_inputs(m, list(m.G), p[n], q[n], left)
            continue
        highest = {
            k: p[n + 1][k] + h * (t[n + 1] - t[n]) if n < last else ZERO for k, h in m.h.items()
        }
        for k, price in p[n].items():
            if k not in m.storage or price - highest[k] <= LAST_DIGITS * abs(price):
                p[n][k] = min(price, highest[k])
        lower_inputs(m, [j for j in m.G if not m.H[j] and not m.w[j]], p[n], q[n], left)
        total -= sum(limit * max(p[n][k] - highest[k], ZERO) for k, limit in m.storage.items())
        b = m.data(t[n])[1]
        for j in (j for j in m.G if m.H[j] and not m.w[j]):
            i = min((b[i] / use, i) for i, use in m.H[j].items())[1]
            q[n][i] += max(dot(m.G[j], p[n]) - dot(m.H[j], q[n]) - m.c[j], ZERO) / m.H[j][i]

    total += dot(p[0], m.x0)
    for n, (start, end) in enumerate(pairwise(t)):
        for s, e in m.pieces(start, end) if end > start else []:
            (a, b), later = m.data(s), ((s + e) / 2 - start) / (end - start)
            first, second = (dot(p[i], a) - dot(q[i], b) for i in (n, n + 1))
            total += (e - s) * ((1 - later) * first + later * second)
        for j in (j for j in m.G if m.w[j]):  # it may earn v, for the integral of v^2 / (4 w)
            low, high = sorted(dot(m.G[j], p[i]) - dot(m.H[j], q[i]) - m.c[j] for i in (n, n + 1))
            mean = (
                (max(high, ZERO) ** 3 - max(low, ZERO) ** 3) / (3 * (high - low))
                if high > low
                else max(high, ZERO) ** 2
            )
            total -= (end - start) * mean / (4 * m.w[j])

    for s in [] if m.horizon else [t[last], *(s for s in m.changes if s > t[last])]:
        a, b = m.data(s)
        if (deficit := dot(q[last], b) - dot(p[last], a)) > 0:
            terms = dot(q[last], b) + sum(abs(p[last][k]) * a[k] for k in a)
            require(deficit <= LAST_DIGITS * terms, "the last prices lose money for ever")
            total -= deficit * min([e - s for e in m.changes if e > s] + [LAPS_PAID * m.span()])
    return total - (LAPS_PAID * dot(left, m.amounts(m.span())) if left else 0)


def check(model: Json, solution: Json) -> tuple[float, float]:
    """The plan's cost and the proven bound, infinite where there is no plan. Raises Invalid."""
    m, status, plan = Model(model), solution["status"], solution.get("plan")
    require(solution.get("certificate"), "there is no certificate")
    require(status != ("infeasible" if plan else "solved"), "the status does not fit the contents")
    claimed, claimed_bound, claimed_gap = map(solution.get, ("cost", "lower_bound", "gap"))
    require(plan or claimed is claimed_gap is None, "there is a cost or gap, and no plan")
    if status == "infeasible":  # with all costs zero, every plan would cost 0
        m.h, m.c, m.w = (dict.fromkeys(costs, ZERO) for costs in (m.h, m.c, m.w))
        overfull = any(m.x0[k] > limit for k, limit in m.storage.items())
        require(bound(m, solution["certificate"]) > 0 or overfull, "infeasibility is not proved")
        return math.inf, math.inf
    proven = max(bound(m, solution["certificate"]), ZERO)
    if claimed_bound is not None:
        require(
            abs(max(F(claimed_bound), ZERO) - proven) <= CLAIMS * proven, "the bound is misstated"
        )
    if not plan:
        return math.inf, float(proven)
    times = m.check_times(plan["times"])
    cost = plan_cost(m, times, table(plan, "amounts", m.c, len(times) - 1))
    if not m.horizon:
        check_steady_state(model, times[-1], solution.get("steady_state"))
    require(
        claimed is not None and abs(F(claimed) - cost) <= CLAIMS * cost, "the cost is misstated"
    )
    require(max(proven, claimed_bound or 0) <= cost * (1 + CLAIMS), "the bound is above the cost")
    asked = solution.get("gap_asked") if status == "solved" else None
    for most in (gap for gap in (claimed_gap, asked) if gap is not None):
        require(
            not cost or 1 - min(proven / cost, F(1)) <= F(most) + 2 * CLAIMS, "the gap is wider"
        )
    return float(cost), float(proven)


def main(paths: list[str]) -> int:
    try:
        model, solution = (json.loads(Path(path).read_bytes()) for path in paths)
        if model["kind"] != "processing":
            raise ValueError("the model is not of the kind 'processing'")
        print("valid: cost {}, lower bound {}".format(*check(model, solution)))
    except Invalid as violation:
        print(f"not valid: {violation}")
        return 1
    except (OSError, ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        print(f"usage: check.py MODEL.json SOLUTION.json ({error!r})", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
