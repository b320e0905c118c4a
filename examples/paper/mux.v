// The users send bits, so spreading is a choice between a carrier and zero.
// With TYPO defined, one entry of the table has been copied wrongly from the paper.
module mux(
  input clk, input rst_n,
  input [14:0] users, input users_valid, output users_ready,
  output reg [19:0] line, output reg line_valid, input line_ready
);
  // User i's carrier α^(ik) at the leaders, one hex digit each: k = 7, 5, 3, 1, 0.
  function [19:0] carrier(input integer i);
    case (i)
       0: carrier = 20'h11111;   1: carrier = 20'hB6821;   2: carrier = 20'h97C41;
       3: carrier = 20'hC1A81;   4: carrier = 20'hD6F31;   5: carrier = 20'h67161;
       6: carrier = 20'hF18C1;   7: carrier = 20'h36CB1;   8: carrier = 20'hE7A51;
`ifdef TYPO
       9: carrier = 20'h31FA1;
`else
       9: carrier = 20'h81FA1;
`endif
      10: carrier = 20'h76171;  11: carrier = 20'h478E1;  12: carrier = 20'hA1CF1;
      13: carrier = 20'h26AD1;  default: carrier = 20'h57F91;
    endcase
  endfunction

  reg [19:0] sum;
  integer i;
  always @* begin
    sum = 0;
    for (i = 0; i < 15; i = i + 1) if (users[i]) sum = sum ^ carrier(i);
  end

  assign users_ready = !line_valid || line_ready;
  always @(posedge clk) if (users_ready) line <= sum;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) line_valid <= 0;
    else if (users_ready) line_valid <= users_valid;
endmodule
