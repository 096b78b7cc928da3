# A machine shop that makes shafts, gears and housings for gearboxes. It starts a three-shift week
# with a backlog, orders keep arriving, and the furnace stops for eight hours on the second day.
# Which parts should each machine work on, and when?
#
# Time is in hours, amounts are parts, and costs are in euros. A buffer holds the parts that wait
# for the step in its name; a part costs more to hold the more work has gone into it.
kind: processing
name: Gearbox machine shop
horizon: 120

resources:
  - {name: saw}
  - {name: lathes, capacity: 2}
  - {name: old lathe}
  - {name: mills, capacity: 2}
  - {name: hobber}
  - {name: furnace, capacity: [[0, 1], [24, 0], [32, 1]]}  # [from hour, capacity]
  - {name: grinder}
  - {name: inspector}

buffers:
  - {name: shaft/saw, initial: 70, holding_cost: 0.5, arrival_rate: 3.5}
  - {name: shaft/turn, initial: 30, holding_cost: 0.6}
  - {name: shaft/harden, initial: 15, holding_cost: 0.8}
  - {name: shaft/grind, initial: 20, holding_cost: 0.9}
  - {name: shaft/inspect, holding_cost: 1.1}
  - {name: shaft/rework, initial: 6, holding_cost: 1.1}

  - {name: gear/saw, initial: 60, holding_cost: 0.4, arrival_rate: [[0, 4], [48, 7], [60, 4]]}
  - {name: gear/turn, initial: 25, holding_cost: 0.5}
  - {name: gear/hob, initial: 30, holding_cost: 0.6}
  - {name: gear/harden, initial: 10, holding_cost: 0.8}
  - {name: gear/grind, holding_cost: 0.9, storage: 40}
  - {name: gear/inspect, holding_cost: 1.0}

  - {name: housing/mill, initial: 35, holding_cost: 1.2, arrival_rate: 1.8}
  - {name: housing/bore, initial: 10, holding_cost: 1.5}
  - {name: housing/grind, holding_cost: 1.8, storage: 12}
  - {name: housing/inspect, initial: 4, holding_cost: 2.0}

# `uses` is the hours that one part takes. An activity without `to` ships the part.
activities:
  - {name: saw shafts, from: shaft/saw, to: shaft/turn, uses: {saw: 0.08}}
  - {name: turn shafts, from: shaft/turn, to: shaft/harden, uses: {lathes: 0.3}}
  # The old lathe is slower and costs extra, so it only pays while the lathes are the bottleneck.
  - {name: turn shafts on old lathe, from: shaft/turn, to: shaft/harden, uses: {old lathe: 0.5}, cost: 3}
  - {name: harden shafts, from: shaft/harden, to: shaft/grind, uses: {furnace: 0.08}}
  - {name: grind shafts, from: shaft/grind, to: shaft/inspect, uses: {grinder: 0.09}}
  # One shaft in ten fails inspection and is ground again.
  - {name: inspect shafts, from: shaft/inspect, to: {shaft/rework: 0.1}, uses: {inspector: 0.05}}
  - {name: rework shafts, from: shaft/rework, to: shaft/inspect, uses: {grinder: 0.12}}

  - {name: saw gears, from: gear/saw, to: gear/turn, uses: {saw: 0.05}}
  - {name: turn gears, from: gear/turn, to: gear/hob, uses: {lathes: 0.18}}
  - {name: hob gears, from: gear/hob, to: gear/harden, uses: {hobber: 0.15}}
  - {name: harden gears, from: gear/harden, to: gear/grind, uses: {furnace: 0.08}}
  - {name: grind gears, from: gear/grind, to: gear/inspect, uses: {grinder: 0.06}}
  - {name: inspect gears, from: gear/inspect, uses: {inspector: 0.04}}

  - {name: mill housings, from: housing/mill, to: housing/bore, uses: {mills: 0.45}}
  - {name: bore housings, from: housing/bore, to: housing/grind, uses: {mills: 0.3}}
  - {name: grind housings, from: housing/grind, to: housing/inspect, uses: {grinder: 0.07}}
  - {name: inspect housings, from: housing/inspect, uses: {inspector: 0.1}}
