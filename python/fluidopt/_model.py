"""Models. One is kept as the data of a model file, so the library's reader checks all of it."""

from __future__ import annotations

import datetime
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _core
from ._convert import data_from_matrices
from ._core import InputError
from ._display import facts_html
from ._model_data import LISTS, changed, given, parsed
from ._plain import plain

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Path: TypeAlias = str | os.PathLike[str]
#: A number, or ``(from, value)`` pairs that start at 0: a schedule over time, or cost tiers.
Steps: TypeAlias = float | Sequence[Sequence[float]]
#: Steps over time, or ``{"every": period, "steps": pairs}`` for ones that repeat.
OverTime: TypeAlias = Steps | Mapping[str, Steps]
#: Work started before time 0, by when it arrives: ``(time, amount)`` or ``(start, end, amount)``.
UnderWay: TypeAlias = Sequence[Sequence[float]]
#: What is ordered or delivered: ``(time, amount)`` pairs.
Dated: TypeAlias = Sequence[Sequence[float]]
#: One buffer, or amounts by buffer.
Buffers: TypeAlias = str | Mapping[str, float]
#: One value for all commodities, or values by commodity.
PerCommodity: TypeAlias = float | Mapping[str, float]


class Model:
    """A processing model (resources, buffers, activities) or a network (nodes, arcs, commodities).

    Giving a `sink`, or adding a node, an arc or a commodity, makes it a network. Without a
    `horizon` the system runs until it is empty. Arguments have the names and defaults of the keys
    of a model file. The model is checked when it is first used, or by `validate`.

    A `time_unit` ("seconds" to "weeks") and the date at which time 0 is, `start`, label the output.
    """

    def __init__(
        self,
        name: str | None = None,
        *,
        horizon: float | None = None,
        sink: str | None = None,
        time_unit: str | None = None,
        start: str | datetime.date | None = None,
    ) -> None:
        # Either of the two forms is made from the other when it is needed.
        self._compiled: _core.Model | None = None
        self._source: dict[str, Any] | None = given(
            kind="processing" if sink is None else "network",
            name=name,
            horizon=horizon,
            sink=sink,
            time_unit=time_unit,
            start=start and str(start),
        )

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Model:
        """The model that a file with this content describes."""
        model = cls()
        model._source = plain(data, finite=True)
        model.validate()
        return model

    @classmethod
    def from_matrices(
        cls,
        G: Any,
        H: Any,
        initial: ArrayLike,
        *,
        holding_cost: ArrayLike | None = None,
        arrival_rate: ArrayLike | None = None,
        storage: ArrayLike | None = None,
        demand_rate: ArrayLike | None = None,
        backlog_cost: ArrayLike | None = None,
        may_stay: ArrayLike | None = None,
        capacity: ArrayLike | None = None,
        cost: ArrayLike | None = None,
        quadratic_cost: ArrayLike | None = None,
        delay: ArrayLike | None = None,
        horizon: float | None = None,
        name: str | None = None,
        buffers: Sequence[str] | None = None,
        activities: Sequence[str] | None = None,
        resources: Sequence[str] | None = None,
    ) -> Model:
        """The model ``x' = arrival_rate - demand_rate - G u``, ``H u <= capacity``, from `initial`.

        `G` is buffers by activities and `H` is resources by activities; each is dense or a SciPy
        sparse matrix. The other values are one number or one for each item. Without names, the
        items are called b1, a1, m1 and so on. A `delay` holds back the negative entries of an
        activity's column of `G`, which are its outputs.
        """
        lists = data_from_matrices(
            G,
            H,
            buffers={
                "name": buffers,
                "initial": initial,
                "holding_cost": holding_cost,
                "arrival_rate": arrival_rate,
                "storage": storage,
                "demand_rate": demand_rate,
                "backlog_cost": backlog_cost,
                "may_stay": may_stay,
            },
            activities={
                "name": activities,
                "cost": cost,
                "quadratic_cost": quadratic_cost,
                "delay": delay,
            },
            resources={"name": resources, "capacity": capacity},
        )
        return cls.from_dict(given(kind="processing", name=name, horizon=horizon) | lists)

    @property
    def name(self) -> str:
        """The model's name, which may be empty."""
        return str(self._data.get("name") or "")

    @property
    def kind(self) -> str:
        """Either "processing" or "network"."""
        return str(self._data["kind"])

    @property
    def horizon(self) -> float | None:
        """The time up to which cost counts, or None to run until empty. It can be set."""
        horizon: float | None = self._data.get("horizon")
        return horizon

    @horizon.setter
    def horizon(self, horizon: float | None) -> None:
        self._source, self._compiled = self._data | {"horizon": plain(horizon, finite=True)}, None

    @property
    def time_unit(self) -> str | None:
        """The unit of the model's times, if it states one."""
        return self._data.get("time_unit")

    @property
    def start(self) -> datetime.datetime | None:
        """The date of time 0, if the model states one."""
        start = self._data.get("start")
        return datetime.datetime.fromisoformat(start) if start else None

    def add_resource(self, name: str, capacity: OverTime | None = None) -> str:
        """Adds a resource with `capacity` time per unit of time (1), and returns its name.

        A capacity of ``math.inf`` sets no limit.
        """
        return self._add("resources", name, capacity=capacity)

    def add_buffer(
        self,
        name: str,
        initial: float | None = None,
        *,
        holding_cost: float | None = None,
        arrival_rate: OverTime | None = None,
        storage: float | None = None,
        demand_rate: OverTime | None = None,
        orders: Dated | None = None,
        deliveries: Dated | None = None,
        backlog_cost: float | None = None,
        may_stay: bool | None = None,
    ) -> str:
        """Adds a buffer and returns its name. By default it is empty and costs 1 to hold.

        `demand_rate` and `orders` take from it, and may be late only with a `backlog_cost`. What
        `may_stay` need not leave, and needs a holding cost of 0.
        """
        return self._add(
            "buffers",
            name,
            initial=initial,
            holding_cost=holding_cost,
            arrival_rate=arrival_rate,
            storage=storage,
            demand_rate=demand_rate,
            orders=orders,
            deliveries=deliveries,
            backlog_cost=backlog_cost,
            may_stay=may_stay,
        )

    def add_activity(
        self,
        name: str,
        from_: Buffers | None = None,
        to: Buffers | None = None,
        *,
        uses: Mapping[str, float] | None = None,
        cost: OverTime | None = None,
        quadratic_cost: float | None = None,
        delay: float | None = None,
        under_way: UnderWay | None = None,
    ) -> str:
        """Adds an activity and returns its name.

        `uses` is the time that a unit takes on each resource; without it the activity is
        instantaneous. Without `from_`, the work comes from outside, and without `to` it leaves the
        system. The outputs arrive `delay` after the inputs are taken, and `under_way` lists the
        work that was started before time 0.
        """
        ends = {"from": from_, "to": to}
        return self._add(
            "activities",
            name,
            **ends,
            uses=uses,
            cost=cost,
            quadratic_cost=quadratic_cost,
            delay=delay,
            under_way=under_way,
        )

    def add_commodity(
        self, name: str, *, sink: str | None = None, paths: Iterable[Sequence[str]] | None = None
    ) -> str:
        """Adds a commodity and returns its name. `paths` are lists of arc names."""
        return self._add("commodities", name, sink=sink, paths=paths and list(paths))

    def add_node(
        self,
        name: str,
        supply: PerCommodity | None = None,
        *,
        holding_cost: PerCommodity | None = None,
        storage: PerCommodity | None = None,
        arrival_rate: OverTime | Mapping[str, OverTime] | None = None,
        may_stay: bool | Mapping[str, bool] | None = None,
        x: float | None = None,
        y: float | None = None,
    ) -> str:
        """Adds a node and returns its name. By default it is empty and costs 1 to hold.

        A shelter has `may_stay` and a holding cost of 0. `x` and `y` only say where to draw it.
        """
        return self._add(
            "nodes",
            name,
            supply=supply,
            holding_cost=holding_cost,
            storage=storage,
            arrival_rate=arrival_rate,
            may_stay=may_stay,
            x=x,
            y=y,
        )

    def add_arc(
        self,
        name: str,
        from_: str,
        to: str,
        *,
        capacity: OverTime | Mapping[str, OverTime] | None = None,
        cost: Steps | Mapping[str, Steps] | None = None,
        quadratic_cost: PerCommodity | None = None,
        travel_time: PerCommodity | None = None,
        under_way: UnderWay | Mapping[str, UnderWay] | None = None,
    ) -> str:
        """Adds an arc and returns its name. By default it is unlimited, free and takes no time.

        Capacity counts where flow enters. `under_way` lists the flow that entered before time 0.
        """
        ends = {"from": from_, "to": to}
        return self._add(
            "arcs",
            name,
            **ends,
            capacity=capacity,
            cost=cost,
            quadratic_cost=quadratic_cost,
            travel_time=travel_time,
            under_way=under_way,
        )

    def with_changes(self, changes: Mapping[str, Any]) -> Model:
        """A copy with new values, such as ``{"resources.grinder.capacity": 2, "horizon": 80}``.

        A key is "horizon", or the list, the item's name and the field, joined by dots.
        """
        return wrap_model(parsed(changed(self._data, changes)))

    def validate(self) -> None:
        """Raises InputError, naming the item and the cause, if the model breaks a rule."""
        compiled(self)

    def to_json(self) -> str:
        """The text of a model file. Values at their defaults are left out."""
        return compiled(self).to_json()

    def to_dict(self) -> dict[str, Any]:
        """The same as dicts and lists, for `from_dict`."""
        data: dict[str, Any] = json.loads(self.to_json())
        return data

    def save(self, path: Path) -> None:
        """Writes a JSON model file, whole or not at all."""
        _core.write_file(path, self.to_json())

    def __eq__(self, other: object) -> bool:
        return self.to_json() == other.to_json() if isinstance(other, Model) else NotImplemented

    def __getstate__(self) -> dict[str, Any]:
        # Copies share nothing that a later change would reach.
        source = None if self._compiled else plain(self._source)
        return {"_compiled": self._compiled, "_source": source}

    def __repr__(self) -> str:
        sizes = ", ".join(f"{value} {key}" for key, value in self._sizes().items())
        return f"<Model {self.name!r}: {sizes}, horizon {self.horizon}>"

    def _repr_html_(self) -> str:
        horizon = "until empty" if self.horizon is None else self.horizon
        return facts_html(self.name or "Model", {**self._sizes(), "horizon": horizon})

    def _sizes(self) -> dict[str, int]:
        return {key: len(self._data.get(key, [])) for key in LISTS[self.kind]}

    @property
    def _data(self) -> dict[str, Any]:
        if self._source is None:
            self._source = self.to_dict()
        return self._source

    def _add(self, section: str, name: str, /, **fields: Any) -> str:
        kind = "network" if section in LISTS["network"] else "processing"
        if kind != self.kind and (any(self._sizes().values()) or "sink" in self._data):
            raise InputError(f"cannot add '{name}': a {self.kind} model has no {section}")
        self._data["kind"] = kind
        self._data.setdefault(section, []).append(given(name=name, **fields))
        self._compiled = None
        return name


def compiled(model: Model) -> _core.Model:
    """The library's form of the model as it is now. Later changes do not reach it."""
    if not isinstance(model, Model):
        raise TypeError(f"expected a Model, not {type(model).__name__}; fluidopt.read loads a file")
    if model._compiled is None:
        model._compiled = parsed(model._data)
    return model._compiled


def wrap_model(native: _core.Model) -> Model:
    """A Model for one that the library made."""
    model = Model()
    model._compiled, model._source = native, None
    return model
