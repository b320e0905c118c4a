// Self-checking bench for §name. Run it in this folder:
//   iverilog -o §{name}_tb.vvp §{name}_tb.v §name.v && vvp §{name}_tb.vvp
// It prints PASS, or prints FAIL and the cause and exits with an error.
module §{name}_tb;
  localparam INPUTS = §inputs, OUTPUTS = §outputs, LATENCY = §latency;
  localparam IN_BITS = §in_bits, OUT_BITS = §out_bits;

  reg clk = 0;
  always #5 clk = ~clk;

  // Each entry has a top bit that only loading clears, and there is a spare entry at the end.
  // That shows a short or a long file even in a simulator without X.
  reg [IN_BITS:0] input_words [0:INPUTS];
  reg [OUT_BITS:0] expected_words [0:OUTPUTS];
  reg [2:0] input_flags [0:INPUTS];
  reg [2:0] expected_flags [0:OUTPUTS];
  integer n;
  initial begin
    for (n = 0; n <= INPUTS; n = n + 1) begin
      input_words[n] = {1'b1, {IN_BITS{1'b0}}};
      input_flags[n] = {§input_flagged || n == INPUTS, 2'b00};
    end
    for (n = 0; n <= OUTPUTS; n = n + 1) begin
      expected_words[n] = {1'b1, {OUT_BITS{1'b0}}};
      expected_flags[n] = {§expected_flagged || n == OUTPUTS, 2'b00};
    end
§loads
    for (n = 0; n <= INPUTS; n = n + 1)
      if ({input_words[n][IN_BITS], input_flags[n][2]} !== {2{n == INPUTS}})
        $fatal(1, "FAIL: an input vector file is short or long, at word %0d", n);
    for (n = 0; n <= OUTPUTS; n = n + 1)
      if ({expected_words[n][OUT_BITS], expected_flags[n][2]} !== {2{n == OUTPUTS}})
        $fatal(1, "FAIL: an expected vector file is short or long, at word %0d", n);
  end

  integer sent = 0, received = 0, quiet = 0;
  wire [§level_bits-1:0] level = §level;
§driver
  always @(posedge clk) begin
    quiet <= quiet + 1;
    if (taken) begin
      if (received == OUTPUTS)
        $fatal(1, "FAIL: word %0d is extra", received);
      if ({flags, word} !== {expected_flags[received][1:0], expected_words[received][OUT_BITS-1:0]})
        $fatal(1, "FAIL: word %0d: expected %h (flags %h), seen %h (flags %h)", received,
               expected_words[received][OUT_BITS-1:0], expected_flags[received][1:0], word, flags);
      received <= received + 1;
      quiet <= 0;
    end
    if (quiet > §patience) begin
      if (received != OUTPUTS)
        $fatal(1, "FAIL: the core stopped after %0d of %0d words", received, OUTPUTS);
      $display("PASS: %0d words", received);
      $finish;
    end
  end
endmodule
