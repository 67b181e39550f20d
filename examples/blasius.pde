# The boundary layer on a flat plate, out to the free stream
y in [0, inf]

f_yyy + f*f_yy/2 = 0

f(0) = 0
f_y(0) = 0
f_y(inf) = 1

report velocity = f_y
report wall_shear = f_yy(0)
report displacement = integral(1 - f_y)
