"""Seeded models of each benchmark family, in any size, to show that no gain depends on one file."""

import random
from typing import Any

Model = dict[str, Any]


def _processing(
    machines: int, buffers: list[Model], activities: list[Model], horizon: float | None = None
) -> Model:
    model: Model = {
        "kind": "processing",
        "resources": [{"name": f"m{i}"} for i in range(machines)],
        "buffers": buffers,
        "activities": activities,
    }
    return model if horizon is None else {**model, "horizon": horizon}


def shop(jobs: int, machines: int, seed: int) -> Model:
    """One unit of each job, which visits every machine once for a time from 1 to 99."""
    draw = random.Random(seed)
    buffers: list[Model] = []
    activities: list[Model] = []
    for job in range(jobs):
        for step, machine in enumerate(draw.sample(range(machines), machines)):
            name = f"j{job}/{step}"
            buffers.append({"name": name, "initial": int(step == 0)})
            activities.append(
                {"name": name, "from": name, "uses": {f"m{machine}": draw.randint(1, 99)}}
            )
            if step + 1 < machines:
                activities[-1]["to"] = f"j{job}/{step + 1}"
    return _processing(machines, buffers, activities)


def _queues(count: int, draw: random.Random) -> list[Model]:
    return [
        {
            "name": f"b{k}",
            "initial": draw.uniform(0, 10),
            "holding_cost": draw.uniform(0.1, 2),
            "arrival_rate": draw.uniform(0, 1 / count),
        }
        for k in range(count)
    ]


def line(steps: int, machines: int, seed: int) -> Model:
    """One re-entrant route with work and arrivals at every step, at a load of about a half."""
    draw = random.Random(seed)
    activities: list[Model] = []
    for k in range(steps):
        uses = {f"m{draw.randrange(machines)}": draw.uniform(0, 4 * machines / steps)}
        activities.append({"name": f"a{k}", "from": f"b{k}", "uses": uses})
        if k + 1 < steps:
            activities[-1]["to"] = f"b{k + 1}"
    return _processing(machines, _queues(steps, draw), activities, 40.0 * steps)


def dense(classes: int, servers: int, seed: int) -> Model:
    """A queueing network in which each class feeds half of the others."""
    draw = random.Random(seed)
    activities: list[Model] = [
        {
            "name": f"a{k}",
            "from": f"b{k}",
            "to": {
                f"b{other}": draw.uniform(0, 3.2 / classes)
                for other in draw.sample(range(classes), classes // 2)
            },
            "uses": {f"m{k % servers}": draw.uniform(0.05, 0.4) * servers},
        }
        for k in range(classes)
    ]
    return _processing(servers, _queues(classes, draw), activities, 100.0 * classes)


def roads(side: int, seed: int) -> Model:
    """A square of two-way streets that is evacuated through its corners."""
    draw = random.Random(seed)
    places = [(x, y) for x in range(side) for y in range(side)]
    arcs: list[Model] = [
        {
            "name": f"{x},{y}-{u},{v}",
            "from": f"{x},{y}",
            "to": f"{u},{v}",
            "capacity": draw.choice([500, 1000, 2000]),
            "cost": draw.uniform(0.01, 0.05),
        }
        for x, y in places
        for u, v in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1))
        if 0 <= u < side and 0 <= v < side
    ]
    arcs += [
        {"name": f"exit {x},{y}", "from": f"{x},{y}", "to": "safe", "capacity": 4000}
        for x in (0, side - 1)
        for y in (0, side - 1)
    ]
    nodes = [{"name": f"{x},{y}", "supply": draw.randint(0, 200)} for x, y in places]
    return {"kind": "network", "sink": "safe", "nodes": nodes, "arcs": arcs}
