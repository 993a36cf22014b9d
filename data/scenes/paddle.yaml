# A wheel of four blades churns a tank.
fps: 24
frames: 96
domain: {min: [0, 0, 0], max: [3, 1.8, 1.2]}
liquid:
  spacing: 0.02
  sources:
    - box: {min: [0, 0, 0], max: [3, 0.48, 1.2]}
solids:
  - box: {min: [-0.5, -0.025, -0.28], max: [0.5, 0.025, 0.28]}
    translate: [1.5, 0.7, 0.6]
    spin: [0, 0, 240]
  - box: {min: [-0.025, -0.5, -0.28], max: [0.025, 0.5, 0.28]}
    translate: [1.5, 0.7, 0.6]
    spin: [0, 0, 240]
whitewater: {}
render: {}
