// Counts frames at a core's ports. No `broken` bit may ever be high; each `covered` bit must be
// able to. The source and the sink are free, and so are tlast and the reset.
module monitor(
  input clk, rst, s_axis_tvalid, s_axis_tlast, m_axis_tready,
  input [§in_bits-1:0] s_axis_tdata,
  input [§in_user_bits-1:0] s_axis_tuser,
  output [3:0] broken, covered,
  // For the invariant of a long pipeline.
  output s_axis_tready, m_axis_tvalid, in_mid_frame,
  output [$clog2(§capacity + 2)-1:0] frames_owed,
  output [$clog2(§patience + 2)-1:0] clocks_waited
);
  localparam IN_BEATS = §in_beats, OUT_BEATS = §out_beats;
  localparam CAPACITY = §capacity, PATIENCE = §patience;
  // Whether a frame is owed from its first beat on, because its answer may end before it does.
  localparam EARLY = §early;

  wire m_axis_tlast;
  wire [§out_user_bits-1:0] m_axis_tuser;
  wire [§out_bits-1:0] m_axis_tdata;
  §instance

  reg [$clog2(IN_BEATS + 1)-1:0] in_beat = 0;
  reg [$clog2(OUT_BEATS + 1)-1:0] out_beat = 0;
  reg [$clog2(CAPACITY + 2)-1:0] owed = 0;     // frames taken whole and not yet given whole
  reg [$clog2(PATIENCE + 2)-1:0] waited = 0;   // clocks on which something is due and withheld
  reg stalled = 0, delivered = 0;

  wire takes = s_axis_tvalid && s_axis_tready, gives = m_axis_tvalid && m_axis_tready;
  wire in_ends = in_beat == IN_BEATS - 1 || (§in_has_last && s_axis_tlast);
  wire out_ends = out_beat == OUT_BEATS - 1;

  always @(posedge clk) begin
    if (takes) in_beat <= in_ends ? 0 : in_beat + 1;
    if (gives) out_beat <= out_ends ? 0 : out_beat + 1;
    owed <= owed + (takes && (EARLY ? in_beat == 0 : in_ends)) - (gives && out_ends);
    waited <= m_axis_tvalid ||
              ((owed == 0 || (EARLY && in_beat != 0)) && s_axis_tready) ? 0 : waited + 1;
    stalled <= m_axis_tvalid && !m_axis_tready;
    if (gives && out_ends) delivered <= 1;
    if (rst) {in_beat, out_beat, owed, waited, stalled, delivered} <= 0;
  end

  assign in_mid_frame = in_beat != 0 || out_beat != 0;
  assign frames_owed = owed, clocks_waited = waited;

  assign broken[0] = m_axis_tvalid && owed == 0 && (in_beat == 0 || out_ends);
  assign broken[1] = owed > CAPACITY;
  assign broken[2] = waited > PATIENCE;
  assign broken[3] = §out_has_last && m_axis_tvalid && m_axis_tlast != out_ends;

  assign covered[0] = gives && out_ends;
  assign covered[1] = stalled && gives;
  assign covered[2] = s_axis_tvalid && !s_axis_tready;
  assign covered[3] = gives && out_ends && delivered;
endmodule
