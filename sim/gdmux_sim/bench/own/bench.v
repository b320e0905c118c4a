`timescale 1ns / 1ps
// Python writes `drive` and reads `sensed`, each once a clock, so that it wakes only once.
module gdmux_bench(input clk, input sample, input [§drive_bits-1:0] drive,
                   output reg [§sensed_bits-1:0] sensed);
  wire rst, s_axis_tvalid, s_axis_tready, m_axis_tvalid, m_axis_tready, m_axis_tlast, expected_tlast;
  wire [§in_bits-1:0] s_axis_tdata;
  wire [§in_user_bits-1:0] s_axis_tuser;
  wire [§out_bits-1:0] m_axis_tdata, expected_tdata;
  wire [§out_user_bits-1:0] m_axis_tuser, expected_tuser;
  wire s_axis_tlast = s_axis_tdata[0];

  assign {expected_tuser, expected_tlast, expected_tdata, s_axis_tuser, s_axis_tdata,
          rst, m_axis_tready, s_axis_tvalid} = drive;
  §instance
  always @(posedge sample)
    sensed <= {s_axis_tready, m_axis_tvalid, m_axis_tuser, m_axis_tlast, m_axis_tdata};
endmodule
