# A liquid three times as dense as water starts on top of it, and they swap places.
fps: 24
frames: 120
domain: {min: [0, 0, 0], max: [1.2, 0.8, 0.18]}
liquid:
  solver: dfsph
  spacing: 0.015
  materials:
    - {name: heavy, density: 3000}
  sources:
    - box: {min: [0, 0, 0], max: [1.2, 0.3, 0.18]}
    - box: {min: [0, 0.3, 0], max: [1.2, 0.6, 0.18]}
      material: heavy
render: {view: material}
