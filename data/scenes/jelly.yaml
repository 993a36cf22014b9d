# A wave bends a jelly that is stuck to the floor, and sweeps a lighter one away.
frames: 96
domain: {min: [0, 0, 0], max: [1, 0.5, 0.36]}
liquid:
  solver: dfsph
  spacing: 0.01
  sources:
    - box: {min: [0, 0, 0], max: [0.3, 0.33, 0.36]}
solids:
  - box: {min: [0.44, 0, 0.19], max: [0.56, 0.12, 0.31]}
    density: 450
    elastic: {young: 10000}
  - box: {min: [0.66, 0, 0.07], max: [0.75, 0.24, 0.16]}
    elastic:
      young: 40000
      pins: [{box: {min: [0, -1, 0], max: [1, 0, 1]}}]
surface: {}
render: {}
