# A tall dam breaks over a small cube, after Kohl (2017).
fps: 24
frames: 120
domain: {min: [0, 0, 0], max: [3.2, 3, 1]}
liquid:
  spacing: 0.02
  sources:
    - box: {min: [0, 0, 0], max: [1.2, 1.8, 1]}
solids:
  - box: {min: [2, 0, 0.32], max: [2.36, 0.36, 0.68]}
whitewater: {}
render: {}
