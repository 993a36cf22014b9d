# A wooden figure is thrown backwards into a pool, and floats.
fps: 24
frames: 96
domain: {min: [0, 0, 0], max: [2.28, 2.1, 1.32]}
liquid:
  solver: dfsph
  spacing: 0.03
  sources:
    - box: {min: [0, 0, 0], max: [2.28, 0.54, 1.32]}
solids: # It starts on its back, with its head towards -x.
  - {box: {min: [0.55, 1.21, 0.51], max: [0.91, 1.39, 0.81]}, density: 600, velocity: [0, 0.2, 0]} # 0 chest
  - {box: {min: [0.91, 1.22, 0.52], max: [1.11, 1.38, 0.8]}, density: 600, velocity: [0, 0.2, 0]} # 1 hips
  - {sphere: {center: [0.44, 1.3, 0.66], radius: 0.11}, density: 600, velocity: [0, 0.4, 0]} # 2 head
  - {box: {min: [0.55, 1.25, 0.4], max: [0.85, 1.35, 0.5]}, density: 600, velocity: [0, 0.8, -0.6]} # 3 arm
  - {box: {min: [0.85, 1.25, 0.4], max: [1.17, 1.35, 0.5]}, density: 600, velocity: [0, 2.2, -1.2]} # 4 forearm
  - {box: {min: [0.55, 1.25, 0.82], max: [0.85, 1.35, 0.92]}, density: 600, velocity: [0, 0.4, 0.7]} # 5 arm
  - {box: {min: [0.85, 1.25, 0.82], max: [1.17, 1.35, 0.92]}, density: 600, velocity: [0, 1.4, 1.4]} # 6 forearm
  - {box: {min: [1.11, 1.24, 0.52], max: [1.51, 1.36, 0.64]}, density: 600, velocity: [0, 1.2, -0.1]} # 7 thigh
  - {box: {min: [1.51, 1.25, 0.53], max: [1.93, 1.35, 0.63]}, density: 600, velocity: [0, 1.4, -0.4]} # 8 shin
  - {box: {min: [1.11, 1.24, 0.68], max: [1.51, 1.36, 0.8]}, density: 600, velocity: [0, 0.7, 0.1]} # 9 thigh
  - {box: {min: [1.51, 1.25, 0.69], max: [1.93, 1.35, 0.79]}, density: 600, velocity: [0, 0.6, 0.4]} # 10 shin
joints:
  - {type: hinge, solid: 1, to: 0, anchor: [0.91, 1.3, 0.66], axis: [0, 0, 1], limits: [-15, 45]} # waist
  - {type: ball, solid: 2, to: 0, anchor: [0.55, 1.3, 0.66], axis: [-1, 0, 0], limits: [0, 35]} # neck
  - {type: ball, solid: 3, to: 0, anchor: [0.6, 1.3, 0.45], axis: [1, 0, 0], limits: [0, 120]} # shoulders
  - {type: ball, solid: 5, to: 0, anchor: [0.6, 1.3, 0.87], axis: [1, 0, 0], limits: [0, 120]}
  - {type: hinge, solid: 4, to: 3, anchor: [0.85, 1.3, 0.45], axis: [0, 0, 1], limits: [0, 130]} # elbows
  - {type: hinge, solid: 6, to: 5, anchor: [0.85, 1.3, 0.87], axis: [0, 0, 1], limits: [0, 130]}
  - {type: ball, solid: 7, to: 1, anchor: [1.11, 1.3, 0.58], axis: [1, 0, 0], limits: [0, 60]} # hips
  - {type: ball, solid: 9, to: 1, anchor: [1.11, 1.3, 0.74], axis: [1, 0, 0], limits: [0, 60]}
  - {type: hinge, solid: 8, to: 7, anchor: [1.51, 1.3, 0.58], axis: [0, 0, 1], limits: [-130, 0]} # knees
  - {type: hinge, solid: 10, to: 9, anchor: [1.51, 1.3, 0.74], axis: [0, 0, 1], limits: [-130, 0]}
surface: {}
render: {}
