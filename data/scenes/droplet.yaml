# A weightless cube of water, 2 cm across, pulls itself into a ball.
fps: 120
frames: 96
gravity: 0
domain: {min: [0, 0, 0], max: [0.044, 0.044, 0.044]}
liquid:
  solver: dfsph
  spacing: 0.001
  viscosity: 0.03
  surface_tension: 0.072
  sources:
    - box: {min: [0.012, 0.012, 0.012], max: [0.032, 0.032, 0.032]}
surface: {}
render: {tank: false}
