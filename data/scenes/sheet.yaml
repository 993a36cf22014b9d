# A jet strikes a small disc, and spreads into a bell.
fps: 96
frames: 48
domain: {min: [-0.22, 0, -0.22], max: [0.22, 0.2, 0.22], open: [-x, +x, -y, -z, +z]}
liquid:
  spacing: 0.0025
  thin_sheets: true
  sources:
    - sphere: {center: [0, 0.175, 0], radius: 0.023}
      velocity: [0, -1.2, 0]
      emit: [0, 10]
solids:
  - {sphere: {center: [0, 0.09, 0], radius: 0.045}, scale: [1, 0.15, 1]}
surface: {cell: 0.35}
render: {tank: false}
