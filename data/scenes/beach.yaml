# A swell runs up a beach, and breaks over rocks in the box.
fps: 24
frames: 168
domain: {min: [0, 0, -12], max: [36, 3.6, 12], open: [-z, +z, +y]}
liquid:
  solver: hybrid
  spacing: 0.05
  ocean:
    level: 1.5
    friction: 0.003
    waves: [{height: 0.5, period: 4, angle: 8, developed: true}]
    box: {size: [11, 7], center: [22.5, 0]}
solids:
  - {slope: {min: [10, 0, -12], max: [36, 2.4, 12], rises: +x}, color: [0.8, 0.72, 0.55]}
  - {sphere: {center: [22, 1.2, -0.8], radius: 0.8}, color: [0.3, 0.28, 0.26]}
  - {sphere: {center: [23.3, 1.3, 1.2], radius: 0.55}, color: [0.3, 0.28, 0.26]}
whitewater: {}
render:
  camera: {position: [27, 4.2, 10], target: [21, 1.4, -0.5], fov: 40}
