  wire [IN_BITS-1:0] i = input_words[sent < INPUTS ? sent : INPUTS];
  wire [OUT_BITS-1:0] word;
  wire err§tie;
  wire taken = sent >= LATENCY && sent < LATENCY + OUTPUTS;
  wire [1:0] flags = {err, 1'b0};
  §instance

  always @(posedge clk) sent <= sent + 1;
