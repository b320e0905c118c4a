  reg rst = 1, s_axis_tvalid = 0, m_axis_tready = 0;
  wire s_axis_tready, m_axis_tvalid, m_axis_tlast;
  wire [OUT_FLAGS-2:0] m_axis_tuser;
  wire [IN_BITS-1:0] s_axis_tdata = input_words[sent];
  wire s_axis_tlast = input_flags[sent][0];
  wire [IN_FLAGS-2:0] s_axis_tuser = input_flags[sent][IN_FLAGS-1:1];
  wire [OUT_BITS-1:0] m_axis_tdata;
  wire taken = m_axis_tvalid && m_axis_tready;
  wire [OUT_BITS-1:0] word = m_axis_tdata;
  wire [OUT_FLAGS-1:0] flags = {m_axis_tuser, m_axis_tlast};
  §instance

  // Source and sink each hold back on about one clock in four.
  reg [15:0] dice = 16'hace1;
  wire moved = s_axis_tvalid && s_axis_tready;
  always @(posedge clk) begin
    rst <= 0;
    dice <= {dice[14:0], dice[15] ^ dice[13] ^ dice[12] ^ dice[10]};
    m_axis_tready <= (dice[0] || dice[5]) && !(§endless && received + (taken ? 1 : 0) == OUTPUTS);
    if (moved) sent <= sent + 1;
    if (!rst && (moved || !s_axis_tvalid))
      s_axis_tvalid <= (dice[2] || dice[9]) && sent + (moved ? 1 : 0) < INPUTS;
    // AXI4-Stream leaves the data and its flags free while valid is low.
    if (!rst && (^{s_axis_tready, m_axis_tvalid} === 1'bx
                 || m_axis_tvalid && ^{flags, word} === 1'bx)) begin
      $display("FAIL: an output is unknown after word %0d", received);
      fail;
    end
  end
