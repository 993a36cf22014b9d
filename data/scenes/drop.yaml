# A ball of water falls into a pool, and throws up a crown and then a jet.
fps: 24
frames: 48
domain: {min: [0, 0, 0], max: [2.4, 1.8, 2.4]}
liquid:
  spacing: 0.02
  sources:
    - box: {min: [0, 0, 0], max: [2.4, 0.2, 2.4]}
    - sphere: {center: [1.2, 0.8, 1.2], radius: 0.2}
      velocity: [0, -3, 0]
splash: {factor: 8}
whitewater: {amount: 0.2}
surface: {}
render:
  camera: {position: [2.3, 1.9, 4.9], target: [1.2, 0.45, 1.2]}
  tank: false
