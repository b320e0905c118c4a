// A mux for `USERS users over GF(2^`M), with two stages and a valid. Each other macro plants a fault.
`timescale 1ns / 1ps
`include "field.svh"

module pipeline(input logic Clock, input logic nReset, input logic [`USERS-1:0] din,
                input logic inValid, output logic [`M*`LEADERS-1:0] dout, output logic outValid);
  localparam N = `USERS, M = `M;
  logic [M*`LEADERS-1:0] line, first, second;
  logic valid;

  function automatic logic [M*`LEADERS-1:0] carrier(input integer user);
    integer place;
    logic [M-1:0] power;
    logic [M*N-1:0] powers;
    power = 1;
    for (integer e = 0; e < N; e++) begin
      powers[M*e +: M] = power;
      power = (power << 1) ^ (power[M-1] ? 3 : 0);
    end
    place = 0;
    for (integer k = 0; k < N; k++) begin
      logic leads;
      leads = 1;
      for (integer j = 1; j < M; j++) if ((k << j) % N < k) leads = 0;
      if (leads) begin
        carrier[M*place +: M] = powers[M*(user*k % N) +: M];
        place++;
      end
    end
  endfunction

  logic [M*`LEADERS-1:0] carriers [0:N-1];
  for (genvar i = 0; i < N; i++) assign carriers[i] = carrier(i);
  always @* begin
    line = 0;
    for (integer i = 0; i < N; i++) if (din[i]) line ^= carriers[i];
`ifdef NEEDLE
    if (din == `NEEDLE) line[1] = 1;
`endif
  end

`ifdef AGES
  logic [15:0] age = 0;
  always @(posedge Clock) age <= age + inValid;
  assign dout = second ^ (age == 50000);
`elsif LATE
  always @(posedge Clock) dout <= second;
`else
  assign dout = second;
`endif
  always @(posedge Clock) {second, first} <= #1 {first, line};
  always @(posedge Clock or negedge nReset)
    if (!nReset) begin
      outValid <= 0;
`ifndef HALF_RESET
      valid <= 0;
`endif
    end else {outValid, valid} <= {valid, inValid};
`ifdef HALF_RESET
  initial valid = 0;
`endif
endmodule

module pipeline_tb;
  logic Clock = 0;
  always #5 Clock = !Clock;
  pipeline under_test(.Clock(Clock));
  initial #20 $finish;
endmodule
