# A coastal town that must be cleared before a storm surge. docs/tutorial-evacuation.md explains it.
# Amounts are people, capacities are people a minute, and x and y are in kilometres.
kind: network
name: Evacuation of Saltmouth
time_unit: minutes
sink: high ground

nodes:
  - {name: harbour, x: 0, y: 0, supply: 1800}
  - {name: old town, x: 0, y: 1.5, supply: 2400}
  - {name: dunes, x: 0, y: 3, supply: 1200}
  - {name: market, x: 1.8, y: 0.7, supply: 600}
  - {name: station, x: 1.8, y: 2.3}
  - {name: school, x: 3.5, y: 1.5, storage: 1500, holding_cost: 0, may_stay: true}
  - {name: ford, x: 4.2, y: 0}
  - {name: pass, x: 4.2, y: 3}
  - {name: high ground, x: 6.4, y: 1.5}

arcs:
  - {name: quay, from: harbour, to: market, capacity: 50, travel_time: 4}
  - {name: high street, from: old town, to: market, capacity: 40, travel_time: 4}
  - {name: church lane, from: old town, to: station, capacity: 40, travel_time: 4}
  - {name: dune road, from: dunes, to: station, capacity: 30, travel_time: 5}
  - {name: cross street, from: market, to: station, capacity: 40, travel_time: 3}
  - {name: school lane, from: market, to: school, capacity: 30, travel_time: 4}
  - {name: school path, from: station, to: school, capacity: 20, travel_time: 6}
  # The tide closes it after half an hour.
  - {name: causeway, from: market, to: ford, capacity: [[0, 60], [30, 0]], travel_time: 5}
  - {name: hill road, from: station, to: pass, capacity: 40, travel_time: 8}
  - {name: valley road, from: ford, to: high ground, capacity: 80, travel_time: 6}
  - {name: ridge road, from: pass, to: high ground, capacity: 80, travel_time: 7}
