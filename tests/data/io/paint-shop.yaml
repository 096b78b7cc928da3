kind: processing
name: Paint shop
resources: [{name: booth, capacity: {every: 24, steps: [[0, 1], [8, 0]]}}, {name: packer}]
buffers:
  - {name: door/raw, initial: 20}
  - {name: door/dry, holding_cost: 2}
  - {name: panel/raw, initial: 14, holding_cost: 2}
  - {name: panel/dry, holding_cost: 2}
activities:
  - {name: paint door, from: door/raw, to: door/dry, uses: {booth: 0.5}, delay: 20, under_way: [[2, 3], [4, 9, 5]]}
  - {name: paint panel, from: panel/raw, to: panel/dry, uses: {booth: 0.25}, delay: 6}
  - {name: pack door, from: door/dry, uses: {packer: 0.5}}
  - {name: pack panel, from: panel/dry, uses: {packer: 0.5}, delay: 30}
