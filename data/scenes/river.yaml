# A stream runs down a gentle slope against rocks.
fps: 24
frames: 96
domain: {min: [0, 0, 0], max: [4, 1.4, 1.4], open: [+x]}
liquid:
  spacing: 0.02
  sources:
    - box: {min: [0, 0.3, 0], max: [0.12, 0.44, 1.4]}
      velocity: [3.2, 0, 0]
      emit: [0, 1000]
solids:
  - slope: {min: [0, 0, 0], max: [4, 0.3, 1.4], rises: -x}
  - sphere: {center: [1.3, 0.22, 0.45], radius: 0.22}
  - sphere: {center: [2, 0.16, 1.05], radius: 0.26}
  - sphere: {center: [2.8, 0.08, 0.4], radius: 0.28}
  - sphere: {center: [3.3, 0.04, 1], radius: 0.16}
splash: {}
whitewater: {amount: 0.5}
surface: {}
render: {}
