x in [0, 1]; t in [0, 0.5]
let H = 1 + 0.1*cos(pi*x)*cos(t); let Q = 0.1*sin(pi*x)*sin(t)/pi
h_t + q_x = 0
q_t + (q^2/h + h^2/2)_x = Q_t + (Q^2/H + H^2/2)_x
h(x, 0) = H; q(x, 0) = 0; q(0, t) = q(1, t) = 0
exact h = H
