# An image contour moves by the cube root of its curvature, which shrinks an ellipse without changing its shape.
let R = (1 - 4*t/3)^(3/4)
let arc = -sqrt(R^2 - x^2)

x in [-0.5, 0.5]
t in [0, 0.3]

y_t = cbrt(y_xx)

y(x, 0) = arc
y(-0.5, t) = y(0.5, t) = arc

exact y = arc
