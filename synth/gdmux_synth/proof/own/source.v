// Stands between the monitor and the design. The monitor's source is free to withdraw a beat, which
// AXI4-Stream forbids, so this holds each beat until the design has taken it.
module gdmux_held(§ports);
  reg full = 0;
  reg [§in_bits-1:0] data;
  wire takes;
  assign s_axis_tready = !full || takes;
  always @(posedge clk) begin
    if (s_axis_tready) {full, data} <= {s_axis_tvalid, s_axis_tdata};
    if (rst) full <= 0;
  end
  §instance
endmodule
