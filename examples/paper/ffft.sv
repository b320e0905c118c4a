// Equation (1): V_k is the sum of v_i α^(ik). Symbol i is in bits 4i to 4i + 3.
module ffft(input logic clk, input logic [59:0] v, output logic [59:0] spectrum);
  // Table I, from α^14 down to α^0.
  localparam logic [59:0] POWERS = 60'h9DFE7A5BC638421;

  for (genvar k = 0; k < 15; k++) begin : component
    wire [3:0] term [0:14];
    wire [3:0] sum [0:15];
    assign sum[0] = 0;
    for (genvar i = 0; i < 15; i++) begin : user
      multiplier spread(v[4*i +: 4], POWERS[4*(i*k % 15) +: 4], term[i]);
      assign sum[i+1] = sum[i] ^ term[i];
    end
    always_ff @(posedge clk) spectrum[4*k +: 4] <= sum[15];
  end
endmodule
