# Cork, pine, oak, ice, stone and steel drop into a pool.
fps: 24
frames: 120
domain: {min: [0, 0, 0], max: [2.4, 1.6, 1.56]}
liquid:
  spacing: 0.02
  sources:
    - box: {min: [0, 0, 0], max: [2.4, 0.48, 1.56]}
solids:
  - sphere: {center: [0, 0, 0], radius: 0.15}
    translate: [0.5, 0.9, 1.1]
    density: 240
  - box: {min: [-0.2, -0.06, -0.12], max: [0.2, 0.06, 0.12]}
    rotate: [10, 30, 20]
    translate: [1.2, 1.05, 1.12]
    density: 450
  - box: {min: [-0.12, -0.12, -0.12], max: [0.12, 0.12, 0.12]}
    rotate: [25, 0, 35]
    translate: [1.9, 0.85, 1.08]
    density: 750
  - box: {min: [-0.16, -0.1, -0.13], max: [0.16, 0.1, 0.13]}
    rotate: [-15, 20, 10]
    translate: [0.55, 1.15, 0.45]
    density: 917
  - box: {min: [-0.11, -0.11, -0.11], max: [0.11, 0.11, 0.11]}
    rotate: [30, 40, 0]
    translate: [1.2, 0.95, 0.42]
    density: 2600
  - sphere: {center: [0, 0, 0], radius: 0.13}
    translate: [1.85, 1.3, 0.48]
    density: 7800
whitewater: {}
render: {}
