"""Reading, building and changing models."""

from __future__ import annotations

import copy
import functools
import json
import math
import pickle

import networkx
import numpy as np
import pytest
import scipy.sparse
import yaml

import fluidopt
from conftest import CASES, PLANT
from fluidopt import InputError, Model


def test_the_builder_makes_the_same_model_as_a_file():
    model = Model(horizon=10)
    machine = model.add_resource("m")
    queue = model.add_buffer("q", arrival_rate=np.array([[0, 1], [2, 5], [4, 0]]), storage=math.inf)
    model.add_activity("serve", queue, uses={machine: np.float32(0.5)})
    assert model == fluidopt.read(CASES / "rush-hour.json")


def test_the_builder_makes_networks():
    model = Model(sink="s")
    model.add_commodity("a")
    model.add_commodity("b")
    model.add_node("v", {"a": 4, "b": 3}, holding_cost={"a": 1, "b": 3})
    model.add_arc("v-s", "v", "s", capacity={"a": 4, "b": 1})
    assert model == fluidopt.read(CASES / "shared-arc.json")
    with pytest.raises(InputError, match="a network model has no buffers"):
        model.add_buffer("q")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"initial": -1}, "negative"), ({"initial": math.nan}, "nan"), ({"storage": "big"}, "big")],
)
def test_a_bad_value_names_its_item_and_no_line(fields, cause):
    model = Model()
    model.add_buffer("tank", **fields)
    with pytest.raises(InputError) as error:
        model.validate()
    message = str(error.value)
    assert all(word in message for word in ("tank", *fields, cause))
    assert "line" not in message


def test_errors_have_the_commands_messages(command, tmp_path):
    path = tmp_path / "typo.yaml"
    path.write_text("kind: processing\nbuffers:\n  - {name: q, intial: 3}\n")
    with pytest.raises(ValueError, match="initial") as error:
        fluidopt.read(path)
    assert str(error.value) in command("solve", path, exit_code=2).stderr
    assert type(pickle.loads(pickle.dumps(error.value))) is InputError


def test_a_readers_notes_are_warnings(tmp_path):
    path = tmp_path / "routes.csv"
    path.write_text("product,step,machine,time,wip,colour\nbolt,1,lathe,2,3,red\n")
    with pytest.warns(fluidopt.InputNote, match="colour"):
        model = fluidopt.read(path, horizon=4)
    assert model.horizon == 4

    path.write_text("product;step;machine;time;wip\nbolt;1;lathe;1,500;3\n")
    model = fluidopt.read_routes(path, decimal_mark=",")
    assert model.to_dict()["activities"][0]["uses"] == {"lathe": 1.5}


def test_a_case_is_written_and_read_with_its_options(tmp_path):
    path = tmp_path / "case.xlsx"
    fluidopt.write_template(path)
    in_days = fluidopt.read_case(path, time_unit="days", date_order="day-first")
    assert in_days.horizon == fluidopt.read(path).horizon / 24
    with pytest.raises(InputError, match="date_order is 'dmy'"):
        fluidopt.read_case(path, date_order="dmy")


def test_a_road_network_is_read_with_its_options(shared, recwarn):
    model = fluidopt.read_tntp(shared / "tntp" / "SiouxFalls_net.tntp", exits=[1, 20])
    assert model.kind == "network"
    assert "commodities" not in model.to_dict()


def test_changes_make_a_copy():
    plant = fluidopt.read(PLANT)
    changed = plant.with_changes({"resources.old lathe.capacity": 3, "horizon": 50})
    assert changed.to_dict()["resources"][2] == {"name": "old lathe", "capacity": 3}
    assert changed.horizon == 50
    assert plant == fluidopt.read(PLANT)
    with pytest.raises(InputError, match="did you mean 'grinder'"):
        plant.with_changes({"resources.grindr.capacity": 2})
    with pytest.raises(InputError, match="capacity"):
        plant.with_changes({"resources.grinder.capasity": 2})


@pytest.mark.parametrize("duplicate", [copy.copy, lambda model: pickle.loads(pickle.dumps(model))])
def test_copies_are_equal_and_independent(duplicate):
    plant = fluidopt.read(PLANT)
    assert duplicate(plant) == plant
    plant.add_activity("unfinished", "not yet added")
    other = duplicate(plant)
    other.add_buffer("not yet added")
    other.validate()
    with pytest.raises(InputError, match="not yet added"):
        plant.validate()


def test_a_saved_model_reads_back(tmp_path):
    plant = fluidopt.read(PLANT)
    plant.save(tmp_path / "plant.json")
    assert fluidopt.read(tmp_path / "plant.json") == plant == Model.from_dict(plant.to_dict())


@pytest.mark.parametrize("form", [list, np.array, scipy.sparse.csr_matrix, scipy.sparse.coo_array])
def test_from_matrices(form):
    model = Model.from_matrices(
        form([[1, 0], [-0.5, 1]]), form([[2, 3]]), [4, 0], holding_cost=2, capacity=[5]
    )
    data = model.to_dict()
    assert data["resources"] == [{"name": "m1", "capacity": 5}]
    assert data["buffers"][0] == {"name": "b1", "initial": 4, "holding_cost": 2}
    assert data["activities"] == [
        {"name": "a1", "from": "b1", "to": {"b2": 0.5}, "uses": {"m1": 2}},
        {"name": "a2", "from": "b2", "uses": {"m1": 3}},
    ]


def test_from_matrices_checks_shapes():
    with pytest.raises(InputError, match="G has 2 columns but H has 3"):
        Model.from_matrices(np.eye(2), np.ones((1, 3)), 1)
    with pytest.raises(InputError, match=r"initial has shape \(3,\), but there are 2 buffers"):
        Model.from_matrices(np.eye(2), np.ones((1, 2)), [1, 2, 3])


def test_from_networkx_keeps_parallel_edges_and_both_directions():
    graph = networkx.MultiGraph()
    graph.add_node(1, supply=6)
    graph.add_edge(1, 2, capacity=1, weight=1)
    graph.add_edge(1, 2, capacity=2, weight=1)
    model = fluidopt.from_networkx(graph, sink=2, cost="weight")
    assert [arc["name"] for arc in model.to_dict()["arcs"]] == ["1-2", "1-2 #2", "2-1", "2-1 #2"]
    # 6 units leave at rate 3, which holds 6 * 2 / 2, and pay 1 each.
    assert fluidopt.solve(model, gap=1e-7).cost == pytest.approx(12)
    with pytest.raises(InputError, match="no node has the attribute 'demand'"):
        fluidopt.from_networkx(graph, sink=2, supply="demand")


def test_from_networkx_leaves_nothing_out_in_silence():
    graph = networkx.DiGraph()
    graph.add_node(1, supply=6)
    graph.add_edge(1, 2, capacity=3, weight=1)
    with pytest.raises(InputError, match="no edge has the attribute 'length'"):
        fluidopt.from_networkx(graph, sink=2, cost="length")
    with pytest.raises(InputError, match="no node has the attribute 'room'"):
        fluidopt.from_networkx(graph, sink=2, storage="room")
    with pytest.warns(fluidopt.InputNote, match="'weight' is not used"):
        fluidopt.from_networkx(graph, sink=2)


@pytest.mark.parametrize(
    "dump",
    [
        json.dumps,
        yaml.dump,
        functools.partial(yaml.dump, default_flow_style=True),
        functools.partial(yaml.dump, default_style='"'),
        functools.partial(yaml.dump, canonical=True),
    ],
)
def test_what_json_and_yaml_write_is_read(dump, tmp_path):
    buffer = {"name": "1_0", "initial": 10**20, "storage": math.inf, "holding_cost": 1e-7}
    data = {
        "kind": "processing",
        "name": None,
        "horizon": math.inf,
        "resources": None,
        "buffers": [
            buffer | {"arrival_rate": [(0, 1e16), (2.5, 0)]},
            {"name": "b", "storage": None},
        ],
        "activities": [{"name": "null", "from": "1_0", "to": None, "uses": None}],
    }
    path = tmp_path / "model"
    path.write_text(dump(data))
    model = Model()
    model.add_buffer("1_0", 1e20, holding_cost=1e-7, arrival_rate=[[0, 1e16], [2.5, 0]])
    model.add_buffer("b")
    model.add_activity("null", "1_0")
    assert fluidopt.read(path) == model


def test_a_numpy_number_in_yaml_is_named(tmp_path):
    path = tmp_path / "model.yaml"
    path.write_text(yaml.dump({"kind": "processing", "horizon": np.float64(2)}))
    with pytest.raises(InputError, match=r"line 1: this is the Python object 'numpy"):
        fluidopt.read(path)


def test_readers_take_what_a_file_leaves_open():
    files = CASES.parent / "faults" / "files"
    assert (
        len(fluidopt.read_jobshop(files / "orlib_many.txt", instance=2).to_dict()["buffers"]) == 4
    )
    plain = fluidopt.read_jobshop(files / "flexible.fjs", flexible=False)
    assert len(plain.to_dict()["buffers"]) == 10
    with pytest.warns(fluidopt.InputNote):
        roads = fluidopt.read_tntp(files / "lanes_net.tntp", capacity_per_lane=False)
    assert roads.to_dict()["arcs"][0]["capacity"] == 900
