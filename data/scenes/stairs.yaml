# Water winds down three railed steps and falls into a pool, after Kohl (2017).
fps: 24
frames: 168
domain: {min: [0, 0, 0], max: [4, 3.2, 2]}
liquid:
  spacing: 0.02
  sources:
    - box: {min: [0, 1.8, 0], max: [0.92, 3, 1.2]}
    - box: {min: [3, 0, 0], max: [4, 0.4, 2]}
solids:
  - box: {min: [0, 0, 0], max: [1, 1.8, 2]}
  - box: {min: [1, 0, 0], max: [2, 1.32, 2]}
  - box: {min: [2, 0, 0], max: [3, 0.84, 2]}
  # Each railing leaves a gap on the other side from the one before.
  - box: {min: [0.92, 1.8, 0], max: [1, 2.24, 1.32]}
  - box: {min: [1.92, 1.32, 0.68], max: [2, 1.68, 2]}
  - box: {min: [2.92, 0.84, 0], max: [3, 1.2, 1.32]}
whitewater: {}
render: {}
