# A drug leaves a patch, crosses the horny layer of the skin, and is carried off by the blood in the tissue below.
# It prefers the horny layer to both its neighbours. Micrometres and hours.
param patch = 100; param horny = 115; param L = 315
param Dp = 400; param Dh = 4; param Dt = 3e4
param Kh = 5; param Kt = 0.1    # partition coefficients, each against the layer above
param clearance = 6

let J = -if(x < patch, Dp, if(x < horny, Dh, Dt))*c_x

x in [0, L]
t in [0, 48]

c_t = -J_x                for x in [0, horny]
c_t = -J_x - clearance*c  for x in [horny, L]

c(x, 0) = if(x < patch, 1, 0)
c_x(0, t) = c_x(L, t) = 0
c(patch+, t) = Kh*c(patch-, t)
c(horny+, t) = Kt*c(horny-, t)
absorbed_t = clearance*integral(c, horny, L)/patch; absorbed(0) = 0

output every 4
report left = integral(c, 0, patch)/patch
report in_skin = integral(c, patch, L)/patch
report delivery = J(horny+, t)
