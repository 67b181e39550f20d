# A chain of radionuclides leaves a repository, each held back by the rock to its own degree
# Americium-241 decays to neptunium-237, uranium-233 and thorium-229. Metres and years; c is in the pore water.
param n = 4
param half_life = [432.6, 2.144e6, 1.592e5, 7880]
param R = [2000, 60, 120, 1500]    # retardation factors
param v = 0.1; param D = 1

let decays[j] = log(2)/half_life[j]*R[j]*c[j]  for j in 1:n

x in [-200, 600]
t in [0, 1e5]

R[j]*c[j]_t + v*c[j]_x = D*c[j]_xx - decays[j] + if(j > 1, decays[j - 1], 0)  for j in 1:n

c[j](x, 0) = if(j == 1, exp(-(x/10)^2), 0)  for j in 1:n
c[j](-200, t) = c[j]_x(600, t) = 0  for j in 1:n

report amount[j] = integral(R[j]*c[j])  for j in 1:n
report at_well = sum(c[j](200, t) for j in 1:n)
