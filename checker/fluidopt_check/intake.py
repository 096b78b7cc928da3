"""What has entered a buffer, counted so that no plan can inflate it to widen a tolerance."""

from __future__ import annotations

from bisect import bisect_right
from decimal import Decimal
from functools import cached_property
from itertools import accumulate

from .arithmetic import ZERO, Row, divide_down, total
from .extent import useful_purchases
from .functions import Steps
from .model import Model
from .solution import Plan

MOST_LAPS = 1000  # enough to follow work of which 99% comes back for rework


class Intake:
    """Traces the supply through the plan. Arrivals after `last_counted` are no part of it."""

    def __init__(
        self, model: Model, plan: Plan, arrivals: dict[str, Steps], last_counted: Decimal
    ) -> None:
        self.model, self.arrivals, self.last_counted = model, arrivals, last_counted
        self.moves = {j: pieces for j, pieces in plan.moves.items() if pieces}
        self.sums = {
            j: list(accumulate((piece.amount for piece in pieces), initial=ZERO))
            for j, pieces in self.moves.items()
        }
        self.givers: dict[str, Row] = {k: {} for k in model.buffers}
        self.takers: dict[str, Row] = {k: {} for k in model.buffers}
        self.inputs: dict[str, list[str]] = {}
        for j in self.moves:
            net = model.activities[j].net
            self.inputs[j] = [k for k, g in net.items() if g > 0]
            for k, g in net.items():
                if g:
                    (self.takers if g > 0 else self.givers)[k][j] = abs(g)
        self.known: dict[str, list[tuple[Decimal, Decimal]]] = {k: [] for k in model.buffers}

    @cached_property
    def useful(self) -> Row:
        """The most that counts of what is brought from outside."""
        return useful_purchases(self.model)

    def is_at_least(self, buffer: str, amount: Decimal, time: Decimal) -> bool:
        """Whether so much has entered by then, not counting work that has been there before."""
        if any(then <= time and entered >= amount for then, entered in self.known[buffer]):
            return True
        entered = self.trace(buffer, amount, time)
        if entered >= amount:
            self.known[buffer].append((time, entered))
        return entered >= amount

    def done(self, activity: str, time: Decimal) -> Decimal:
        pieces = self.moves[activity]
        n = bisect_right(pieces, time, key=lambda piece: piece.end)
        if n == len(pieces) or pieces[n].start >= time:
            return self.sums[activity][n]
        start, end, amount, _ = pieces[n]
        return self.sums[activity][n] + divide_down(amount * (time - start), end - start)

    def upstream(self, buffer: str) -> list[str]:
        """The buffers that feed it, and then itself. Outside cycles, each follows its sources."""
        order, seen, stack = [], set(), [(buffer, False)]
        while stack:
            k, is_finished = stack.pop()
            if is_finished:
                order.append(k)
            elif k not in seen:
                seen.add(k)
                stack.append((k, True))
                stack += ((source, False) for j in self.givers[k] for source in self.inputs[j])
        return order

    def trace(self, buffer: str, enough: Decimal, time: Decimal) -> Decimal:
        order, until = self.upstream(buffer), min(time, self.last_counted)
        supply = {k: self.model.stock(k) + self.arrivals[k].amount(ZERO, until) for k in order}
        done = {j: self.done(j, time) for k in order for j in (*self.takers[k], *self.givers[k])}
        fresh = {
            j: ZERO if self.inputs[j] else min(amount, self.useful[j]) for j, amount in done.items()
        }

        def brought_to(k: str) -> Decimal:
            return supply[k] + total(g * fresh[j] for j, g in self.givers[k].items())

        for _ in range(MOST_LAPS):
            before = dict(fresh)
            for k in order[:-1]:  # Its takers share what was brought, and none claims more.
                brought = brought_to(k)
                claims = {j: min(g * done[j], brought) for j, g in self.takers[k].items()}
                claimed = max(brought, total(claims.values()))
                for j, claim in claims.items():
                    share = claim and divide_down(claim * brought, claimed * self.takers[k][j])
                    fresh[j] = max(fresh[j], share)
            if fresh == before or brought_to(buffer) >= enough:
                break
        return brought_to(buffer)
