# Four blocks of water, turned by four walls, make a whirlpool, after Kohl (2017).
fps: 24
frames: 168
domain: {min: [-2, 0, -2], max: [2, 1.6, 2]}
liquid:
  spacing: 0.02
  sources:
    - box: {min: [-2, 0, -2], max: [2, 0.12, 2]}
    - box: {min: [-2, 0, -2], max: [-1.2, 1, -1.2]}
    - box: {min: [1.2, 0, -2], max: [2, 1, -1.2]}
    - box: {min: [1.2, 0, 1.2], max: [2, 1, 2]}
    - box: {min: [-2, 0, 1.2], max: [-1.2, 1, 2]}
solids:
  - box: {min: [-2, 0, -1.2], max: [-0.8, 0.8, -1.08]}
  - box: {min: [1.08, 0, -2], max: [1.2, 0.8, -0.8]}
  - box: {min: [0.8, 0, 1.08], max: [2, 0.8, 1.2]}
  - box: {min: [-1.2, 0, 0.8], max: [-1.08, 0.8, 2]}
whitewater: {}
render: {}
