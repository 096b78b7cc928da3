"""The tolerances, and what happens when a rule is broken."""

from decimal import Decimal

TOLERANCE = Decimal("1e-9")  # on levels and loads
ROUNDING = Decimal("1e-14")  # a level this small beside its inflow is a zero, and costs nothing
CLAIMS = Decimal("1e-7")  # on the figures that a solution states
LAST_DIGITS = Decimal("1e-13")  # what no doubles can make equal may differ by this much,
LAPS_PAID = 10**7  # and is paid for over this many times the model's own scale

# Times are sums of doubles, so an output may be early or late by the lesser of these shares.
SLACK_OF_TIME = Decimal("1e-14")
SLACK_OF_DELAY = Decimal("1e-9")
# It arrives at the double nearest to time + delay, unless that changes the delay by more than this
# share. Late enough, that double is the time itself, and work could be in two places at once.
ROUNDING_OF_DELAY = Decimal("1e-6")

HAIR = Decimal("1e-12")  # of the last time: so much later may a price jump than an order is due


class Invalid(Exception):
    """A rule is broken."""


def require(holds: object, violation: str) -> None:
    if not holds:
        raise Invalid(violation)
