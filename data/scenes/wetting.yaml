# Three like drops settle on plates that repel water, are neutral to it, and draw it out.
fps: 480
frames: 72
domain: {min: [0, 0, 0], max: [0.036, 0.009, 0.012]}
liquid:
  solver: dfsph
  spacing: 0.00025
  viscosity: 0.01
  surface_tension: 0.072
  sources:
    - sphere: {center: [0.006, 0.0033, 0.006], radius: 0.0023}
    - sphere: {center: [0.018, 0.0033, 0.006], radius: 0.0023}
    - sphere: {center: [0.03, 0.0033, 0.006], radius: 0.0023}
solids:
  - {box: {min: [0.0005, 0, 0], max: [0.0115, 0.001, 0.012]}, adhesion: 0.2}
  - {box: {min: [0.0125, 0, 0], max: [0.0235, 0.001, 0.012]}, adhesion: 1}
  - {box: {min: [0.0245, 0, 0], max: [0.0355, 0.001, 0.012]}, adhesion: 1.3}
surface: {}
render:
  camera: {position: [0.02, 0.014, 0.05], target: [0.018, 0.002, 0.006]}
  tank: false
