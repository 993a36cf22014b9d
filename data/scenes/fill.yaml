# A tap fills a tall tank, where only the top of the water has particles.
fps: 24
frames: 216
domain: {min: [0, 0, 0], max: [0.8, 1.4, 0.8]}
liquid:
  solver: hybrid
  spacing: 0.01
  sources:
    - sphere: {center: [0.3, 1.3, 0.4], radius: 0.11}
      velocity: [0.4, -2.4, 0]
      emit: [0, 7]
whitewater: {}
render: {}
