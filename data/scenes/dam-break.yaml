# A block of water collapses against an obstacle.
fps: 24
frames: 72
domain: {min: [0, 0, 0], max: [3, 1.5, 1]}
liquid:
  spacing: 0.015625
  sources:
    - box: {min: [0, 0, 0], max: [0.875, 1, 1]}
solids:
  - box: {min: [1.875, 0, 0.3125], max: [2.125, 0.375, 0.6875]}
whitewater: {}
render: {}
