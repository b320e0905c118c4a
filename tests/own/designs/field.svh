// x^3+x+1, x^4+x+1 and x^6+x+1 all end in 3.
`ifndef USERS
`define USERS 7
`define M 3
`define LEADERS 3
`endif
