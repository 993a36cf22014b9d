# In slow motion, a drop 1 cm across hits a shallow pool and throws up a crown.
fps: 1200
frames: 60
domain: {min: [0, 0, 0], max: [0.06, 0.04, 0.06]}
liquid:
  solver: dfsph
  spacing: 0.0005
  surface_tension: 0.072
  sources:
    - box: {min: [0, 0, 0], max: [0.06, 0.003, 0.06]}
    - sphere: {center: [0.03, 0.011, 0.03], radius: 0.005}
      velocity: [0, -2, 0]
surface: {}
render:
  camera: {position: [0.05, 0.045, 0.115], target: [0.03, 0.007, 0.03]}
  tank: false
