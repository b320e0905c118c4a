// A 5-user mux on AXI4-Stream, with a symbol on each output beat. It reads its input in place, and
// takes it only with the last beat. Each macro plants one fault.
module stream(
  input aclk, input aresetn,
  input [7:0] s_axis_tdata, input s_axis_tvalid, output s_axis_tready,
  output reg [7:0] m_axis_tdata, output reg m_axis_tvalid, output reg m_axis_tlast,
  input m_axis_tready
);
  wire [4:0] v = s_axis_tdata[4:0];
  wire [3:0] v1 = {4{v[0]}} & 4'd1 ^ {4{v[1]}} & 4'd8 ^ {4{v[2]}} & 4'd12 ^ {4{v[3]}} & 4'd10
                ^ {4{v[4]}} & 4'd15;
  reg second;
`ifdef IGNORES_STALLS
  wire moves = 1;
`elsif WAITS_FOR_READY
  wire moves = m_axis_tready;
`else
  wire moves = !m_axis_tvalid || m_axis_tready;
`endif
  assign s_axis_tready = moves && second;

  always @(posedge aclk) begin
    if (moves) begin
      m_axis_tdata <= second ? v1 : ^v;
      {m_axis_tvalid, m_axis_tlast} <= {s_axis_tvalid, second};
      if (s_axis_tvalid) second <= !second;
`ifdef EARLY_LAST
      m_axis_tlast <= !second;
`elsif REPEATS
      if (m_axis_tvalid && !s_axis_tvalid) m_axis_tvalid <= 1;
`elsif PADDING
      m_axis_tdata[7] <= 1;
`endif
    end
`ifdef UNSTEADY
    else m_axis_tlast <= 0;
`endif
    if (!aresetn) m_axis_tvalid <= 0;
`ifndef KEEPS_ITS_PLACE
    if (!aresetn) second <= 0;
`endif
  end
`ifdef KEEPS_ITS_PLACE
  initial second = 0;
`endif
endmodule
