# A thin stream clings to a ball 3 cm across, and leaves from its underside.
fps: 240
frames: 96
domain: {min: [0, 0, 0], max: [0.06, 0.08, 0.06], open: [-y]}
liquid:
  solver: dfsph
  spacing: 0.0006
  viscosity: 0.005
  surface_tension: 0.072
  sources:
    - sphere: {center: [0.03, 0.074, 0.03], radius: 0.0055}
      velocity: [0, -0.35, 0]
      emit: [0, 1000]
solids:
  - {sphere: {center: [0.03, 0.044, 0.03], radius: 0.015}, adhesion: 1.8}
surface: {}
render: {tank: false}
