# A bag, pinned at its rim, fills with water and stretches to twice its area.
frames: 96
domain: {min: [0, 0, 0], max: [0.6, 0.72, 0.6]}
liquid:
  solver: dfsph
  spacing: 0.008
  sources:
    - sphere: {center: [0.3, 0.59, 0.3], radius: 0.05}
      velocity: [0, -0.46, 0]
      emit: [0, 4]
solids:
  - mesh: builtin:bag
    scale: 0.3
    translate: [0.3, 0.6, 0.3]
    cloth:
      stretch: 350
      pins: [{box: {min: [0, 0.599, 0], max: [0.6, 0.7, 0.6]}}]
surface: {}
render: {tank: false}
