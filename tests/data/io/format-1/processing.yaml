# Every key of a processing model in format 1. This folder's files are never changed: each later
# version has to read them, and to verify the solutions.
format: 1
kind: processing
name: Every key
horizon: 8
resources:
  - {name: press, capacity: [[0, 1], [2, 0], [3, 2]]}
  - {name: operator, capacity: 1.5}
buffers:
  - {name: blanks, initial: 6, holding_cost: 2, arrival_rate: [[0, 0.5], [4, 0]]}
  - {name: bolts, initial: 20, holding_cost: 0.1, arrival_rate: 0.25}
  - {name: pressed, holding_cost: 1, storage: 3}
activities:
  - {name: press, from: blanks, to: {pressed: 0.9, blanks: 0.1}, uses: {press: 0.5, operator: 0.25}}
  - {name: assemble, from: {pressed: 1, bolts: 2}, uses: {operator: 1}, cost: 0.2, quadratic_cost: 0.1}
  - {name: scrap, from: bolts, cost: 0.5}
