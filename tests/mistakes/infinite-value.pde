x in [-inf, inf]
-u_xx + if(x < 0, inf, x)*u = 1
