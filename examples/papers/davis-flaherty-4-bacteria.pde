# Davis and Flaherty 1981, Example 4: a band of bacteria b travels toward its food s.
# The paper prints neither mu nor the initial data, so the data here are those of the exact band.
param mu = 0.5
let food = 1/(1 + exp((x - 3 + t)/mu))
let band = food*(1 - food)/mu

x in [0, 5]
t in [0, 1]

b_t = (mu*b_x)_x - (2*mu*b*s_x/s)_x
s_t = -b

b(x, 0) = band
s(x, 0) = food
b(0, t) = band
b(5, t) = band

exact b = band
exact s = food
method spacetime(degree = 3, elements = 50, dt = 0.005)
