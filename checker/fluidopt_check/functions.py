"""Functions of time: amounts that move, steps, schedules and piecewise-linear curves."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import count, pairwise
from typing import Any, NamedTuple

from .arithmetic import FOR_EVER, HALF, ZERO, divide_down, divide_up, merged, number, total

MOST_STEPS = 10**7  # of one unrolled schedule, which then takes a gigabyte or two

Extreme = Callable[[Iterable[Decimal]], Decimal]  # min or max


class Piece(NamedTuple):
    """An amount that moves at an even rate, or at once."""

    start: Decimal
    end: Decimal
    amount: Decimal
    turn: int = 0  # Of the moves at one instant, those with the same turn count as one.


@dataclass(frozen=True)
class Steps:
    """Each value holds from its time to the next. The times rise from 0."""

    times: list[Decimal]
    values: list[Decimal]

    def at(self, time: Decimal) -> Decimal:
        return self.values[bisect_right(self.times, time) - 1]

    def changes(self, start: Decimal, end: Decimal) -> list[Decimal]:
        return self.times[bisect_right(self.times, start) : bisect_left(self.times, end)]

    def pieces(self, start: Decimal, end: Decimal) -> Iterator[Piece]:
        """What the values amount to, taken as rates."""
        for s, e in pairwise([start, *self.changes(start, end), end]):
            if amount := self.at(s) * (e - s):
                yield Piece(s, e, amount)

    def curve(self) -> Curve:
        times = [time for time in self.times for _ in range(2)][1:]
        return Curve(times, [value for value in self.values for _ in range(2)][:-1])

    def amount(self, start: Decimal, end: Decimal) -> Decimal:
        return total(piece.amount for piece in self.pieces(start, end))


@dataclass(frozen=True)
class Schedule:
    """Steps as a model gives them, which start again after `every` unless that is 0."""

    starts: list[float]
    values: list[Decimal]
    every: float = 0

    @classmethod
    def read(cls, given: Any) -> Schedule:
        every, steps = (given["every"], given["steps"]) if isinstance(given, dict) else (0, given)
        steps = steps if isinstance(steps, list) else [[0, steps]]
        values = [number(value) for _, value in steps]
        if len(set(values)) == 1:
            return cls([0.0], values[:1])
        return cls([float(start) for start, _ in steps], values, float(every))

    @classmethod
    def constant(cls, value: Decimal) -> Schedule:
        return cls([0.0], [value])

    def ends_at(self) -> Decimal:
        """From when it is 0."""
        if self.every or self.values[-1]:
            return FOR_EVER
        stops = (stop for stop, value in zip(self.starts[1:], self.values, strict=False) if value)
        return number(max(stops, default=0))

    def known_by(self) -> Decimal:
        """When it has shown all its steps."""
        return number(self.every or self.starts[-1])

    def unrolled(self, until: Decimal, rest: Extreme) -> Steps:
        """If it repeats, its least or greatest value stands in for it from `until` on."""
        if self.every and float(until) / self.every * len(self.starts) > MOST_STEPS:
            raise ValueError(f"a schedule has more than {MOST_STEPS} steps")
        steps = Steps([], [])

        def add(time: Decimal, value: Decimal) -> None:
            while steps.times and steps.times[-1] >= time:  # shorter than a last digit
                del steps.times[-1], steps.values[-1]
            if steps.values[-1:] != [value]:
                steps.times.append(time)
                steps.values.append(value)

        for cycle in count() if self.every else [0]:
            for start, value in zip(self.starts, self.values, strict=True):
                time = number(cycle * self.every + start)  # in doubles, as a plan's times are
                if self.every and time >= until:
                    add(until, rest(self.values))
                    return steps
                add(time, value)
        return steps


NONE = Schedule.constant(ZERO)


class Stretch(NamedTuple):
    """A line, with its values just after the start and just before the end."""

    start: Decimal
    end: Decimal
    first: Decimal
    last: Decimal


@dataclass(frozen=True)
class Curve:
    """Linear between its knots and constant after the last. A repeated time is a jump."""

    times: list[Decimal]
    values: list[Decimal]

    def scaled(self, factor: Decimal) -> Curve:
        return Curve(self.times, [factor * value for value in self.values])

    def ahead_by(self, delay: Decimal) -> Curve:
        """Its value at t is this curve's at t + delay."""
        return Curve([time - delay for time in self.times], self.values)

    def knots(self, start: Decimal, end: Decimal) -> list[Decimal]:
        return self.times[bisect_right(self.times, start) : bisect_left(self.times, end)]

    def knot_at(self, time: Decimal) -> int:
        """The last that is not later."""
        return bisect_right(self.times, time) - 1

    def after(self, time: Decimal) -> Decimal:
        return self.sample([time])[1][0]

    def least_from_then_on(self, slope: Decimal) -> Curve:
        """At t, the least over s >= t of its value at s plus slope (s - t), rounded down."""
        times, values = [self.times[-1]], [self.values[-1]]
        for n in reversed(range(len(self.times) - 1)):
            (start, end), (first, last) = self.times[n : n + 2], self.values[n : n + 2]
            later = values[-1]
            below, above = later + slope * (end - start) - first, last - later
            if below > 0 and above > 0 and end > start:  # It crosses the line back from later on.
                part = divide_down((end - start) * below, below + above)
                own = first + divide_down((last - first) * part, end - start)
                times.append(start + part)
                values.append(min(own, later + slope * (end - start - part)))
            times.append(start)
            values.append(first + min(below, ZERO))
        return Curve(times[::-1], values[::-1])

    def sample(self, grid: list[Decimal]) -> tuple[list[Decimal], list[Decimal]]:
        """The values just before and just after each of these rising times, rounded up."""
        times, values = self.times, self.values
        before, after, knots = [], [], len(times)
        n = bisect_left(times, grid[0])
        for time in grid:
            while n < knots and times[n] < time:
                n += 1
            if n == knots:
                left = right = values[-1]
            elif times[n] == time:
                left = values[n]
                while n < knots and times[n] == time:
                    n += 1
                right = values[n - 1]
            else:
                start, first = times[n - 1], values[n - 1]
                rise = (values[n] - first) * (time - start)
                left = right = first + divide_up(rise, times[n] - start) if rise else first
            before.append(left)
            after.append(right)
        return before, after

    def integral(self, rate: Steps, start: Decimal, end: Decimal) -> Decimal:
        """Of the curve times a rate that is not negative, rounded up."""
        if not any(rate.values):
            return ZERO
        grid = merged([start, end], self.knots(start, end), rate.changes(start, end))
        before, after = self.sample(grid)
        return HALF * total(
            rate.at(s) * (e - s) * (after[n] + before[n + 1])
            for n, (s, e) in enumerate(pairwise(grid))
        )
