# A curve lifts a stream out of a pool in a spiral, and a vortex stirs what is left.
frames: 96
domain: {min: [0, 0, 0], max: [1.6, 1.6, 1.6]}
liquid:
  spacing: 0.015
  thin_sheets: true
  sources:
    - box: {min: [0, 0, 0], max: [1.6, 0.18, 1.6]}
  guides:
    - curve: [[1.25, 0.08, 0.8], [0.8, 0.2, 1.22], [0.42, 0.38, 0.8], [0.8, 0.56, 0.46], [1.1, 0.74, 0.8], [0.8, 0.92, 1.06], [0.58, 1.1, 0.8], [0.8, 1.28, 0.62]]
      radius: 0.12
      speed: 2
      strength: 45
  forces:
    - {type: vortex, strength: -1.5}
surface: {}
render: {}
