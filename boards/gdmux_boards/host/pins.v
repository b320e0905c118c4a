// The host's end of a board's UART pins. It obeys lines of "verb value" on standard input, and
// prints each byte that the board sends. Time passes only while it obeys.
module gdmux_pins(input clk);
  localparam STDIN = 32'h8000_0000, DIVISOR = §divisor, END = 8'hc0;
  localparam SEND = 0, LISTEN = 1, RESET = 2;

  reg rst = 1;
  reg [9:0] sending = 10'h3ff;
  wire rx = sending[0];
  wire tx, passed, failed;
  §instance

  reg [31:0] verb = RESET, value = 0, left = 2, phase = 0;
  reg [63:0] clocks = 0;
  reg [7:0] heard = 0, previous = END;
  reg [31:0] timer = 0, bits = 0;
  integer got;

  always @(posedge clk) begin
    clocks = clocks + 1;
    if (bits == 0) begin
      timer = DIVISOR + DIVISOR / 2 - 1;
      if (tx == 1'b0) bits = 9;
    end else if (timer != 1) timer = timer - 1;
    else begin
      timer = DIVISOR;
      bits = bits - 1;
      if (bits != 0) heard = {tx, heard[7:1]};
      else begin
        $display("byte %0d", heard);
        // A packet has ended, so the host has something to look at.
        if (verb == LISTEN && heard == END && previous != END) left = 1;
        previous = heard;
      end
    end

    left = left - 1;
    phase = phase + 1;
    if (phase == DIVISOR) begin
      phase = 0;
      sending <= {1'b1, sending[9:1]};
    end
    if (left == 0) begin
      if (verb == LISTEN) begin
        $display("done %0d %0d %0d", clocks, passed, failed);
        $fflush;
      end
      got = $fscanf(STDIN, "%d %d", verb, value);
      if (got != 2) $finish;
      phase = 0;
      left = verb == SEND ? 10 * DIVISOR : value;
      rst <= verb == RESET;
      if (verb == SEND) sending <= {1'b1, value[7:0], 1'b0};
    end
  end
endmodule
