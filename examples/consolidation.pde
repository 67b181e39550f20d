# Soil mechanics: water drains from a loaded layer of clay, as in Terzaghi's theory. Metres, years, kPa.
param c_v = 2    # coefficient of consolidation
param H = 4      # the top drains, and the base does not
param load = 100

z in [0, H]
t in [0, 10]

p_t = c_v*p_zz

p(z, 0) = load
p(0, t) = 0
p_z(H, t) = 0

report settled = 1 - integral(p)/(load*H)
