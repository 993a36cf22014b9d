# A tap fills a tall tank, where only the top of the water has particles.
fps: 24
frames: 168
domain: {min: [0, 0, 0], max: [0.64, 1.4, 0.64]}
liquid:
  solver: hybrid
  spacing: 0.01
  sources:
    - sphere: {center: [0.24, 1.3, 0.32], radius: 0.1}
      velocity: [0.4, -2.4, 0]
      emit: [0, 5.5]
whitewater: {}
render: {}
