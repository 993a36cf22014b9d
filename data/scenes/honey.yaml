# A thread of honey falls on a plate, and coils.
fps: 48
frames: 144
domain: {min: [0, 0, 0], max: [0.12, 0.17, 0.12]}
liquid:
  spacing: 0.001
  density: 1400
  viscosity: 20
  surface_tension: 0.05
  bubbles: {share: 0.003}
  sources:
    - sphere: {center: [0.06, 0.16, 0.06], radius: 0.008}
      velocity: [0, -0.08, 0]
      emit: [0, 10]
surface: {}
render: {tank: false, color: [0.85, 0.42, 0.03], clarity: 0.015}
