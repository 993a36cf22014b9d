# A whale leaps from the open sea and falls back.
fps: 24
frames: 144
domain: {min: [-102.4, 0, -102.4], max: [102.4, 25.6, 102.4], open: [-x, +x, -z, +z, +y]}
liquid:
  solver: hybrid
  spacing: 0.2
  ocean:
    level: 12
    box: {size: [25.6, 25.6]}
solids:
  - mesh: builtin:whale
    scale: 12
    color: [0.1, 0.11, 0.13]
    keyframes:
      - {time: 0, translate: [-4.5, 5.6, 0], rotate: [0, 0, 62]}
      - {time: 0.4, translate: [-3.9, 7.6, 0], rotate: [0, 0, 66]}
      - {time: 0.8, translate: [-2.9, 10.8, 0], rotate: [10, 0, 66]}
      - {time: 1.2, translate: [-1.9, 13.9, 0], rotate: [30, 0, 60]}
      - {time: 1.5, translate: [-1.2, 15.3, 0], rotate: [50, 0, 51]}
      - {time: 1.8, translate: [-0.5, 15.8, 0], rotate: [70, 0, 39]}
      - {time: 2.1, translate: [0.2, 15.4, 0], rotate: [90, 0, 25]}
      - {time: 2.4, translate: [0.9, 14.2, 0], rotate: [110, 0, 11]}
      - {time: 2.7, translate: [1.5, 12.2, 0], rotate: [125, 0, 0]}
      - {time: 3.1, translate: [2, 10, 0], rotate: [135, 0, -8]}
      - {time: 4, translate: [2.6, 7.6, 0], rotate: [145, 0, -14]}
      - {time: 6, translate: [3.2, 5.5, 0], rotate: [150, 0, -16]}
whitewater: {}
render:
  camera: {position: [6, 17.5, 27], target: [0, 14, 0], fov: 40}
