kind: network
name: Town
horizon: 30
sink: port
commodities: [{name: cars}, {name: buses}]
nodes:
  - {name: north, x: 2, y: 5, supply: {cars: 12, buses: 3}, holding_cost: {buses: 4}}
  - {name: west, x: 0, y: 2, arrival_rate: {cars: {every: 10, steps: [[0, 2], [4, 0]]}}}
  - {name: centre, x: 3, y: 2, storage: 3}
  - {name: south, x: 2.5, y: -1, supply: {buses: 2}}
  - {name: port, x: 7, y: 2}
arcs:
  - {name: n-c, from: north, to: centre, capacity: 2, travel_time: {cars: 1, buses: 2}, under_way: {cars: [[0.5, 2]]}}
  - {name: w-c, from: west, to: centre, capacity: 3, travel_time: 1}
  - {name: s-c, from: south, to: centre, capacity: {buses: [[0, 1], [1, 0.25]]}, travel_time: 1}
  - {name: bridge, from: centre, to: port, capacity: {every: 6, steps: [[0, 0], [1, 3]]}, travel_time: 2}
  - {name: ring, from: north, to: port, capacity: 1, travel_time: 6}
