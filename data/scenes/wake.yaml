# A boat crosses a lake, and the box of grid and particles goes with it.
fps: 24
frames: 144
domain: {min: [0, 0, -16], max: [48, 3.2, 16], open: [-x, +x, -z, +z, +y]}
liquid:
  solver: hybrid
  spacing: 0.06
  ocean:
    level: 1.2
    box: {size: [10.8, 6.7], center: [8, 0], follows: 0}
solids:
  - mesh: builtin:boat
    scale: 4
    keyframes:
      - {time: 0, translate: [9.5, 1.35, 0], rotate: [0, 0, 0]}
      - {time: 0.5, translate: [10, 1.35, 0], rotate: [0, 0, 1]}
      - {time: 1, translate: [11.3, 1.37, 0], rotate: [0, 0, 3]}
      - {time: 1.5, translate: [13.2, 1.39, 0], rotate: [0, 0, 4]}
      - {time: 6, translate: [34, 1.39, 0], rotate: [0, 0, 4]}
whitewater: {}
render: {}
