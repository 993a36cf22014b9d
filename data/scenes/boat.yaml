# A wave meets a boat that floats free.
fps: 24
frames: 120
domain: {min: [0, 0, 0], max: [4, 1.4, 1.2]}
liquid:
  spacing: 0.02
  sources:
    - box: {min: [0, 0, 0], max: [4, 0.32, 1.2]}
    - box: {min: [0, 0.32, 0], max: [0.64, 0.68, 1.2]}
solids:
  - mesh: builtin:boat
    scale: 1.2
    rotate: [0, 168, 0]
    translate: [2.2, 0.38, 0.6]
    density: 400
whitewater: {}
render: {}
