# A thread of honey falls on a plate, and coils.
fps: 48
frames: 96
domain: {min: [0, 0, 0], max: [0.1, 0.15, 0.1]}
liquid:
  spacing: 0.0008
  density: 1400
  viscosity: 50
  surface_tension: 0.05
  bubbles: {share: 0.003}
  sources:
    - sphere: {center: [0.05, 0.14, 0.05], radius: 0.006}
      velocity: [0, -0.15, 0]
      emit: [0, 10]
surface: {smoothing: 40}
render:
  tank: false
  color: [0.92, 0.66, 0.12]
  clarity: 0.012
  camera: {position: [0.13, 0.09, 0.2], target: [0.05, 0.035, 0.05]}
