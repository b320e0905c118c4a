// Section 3.1: of each cyclotomic coset, only the leader is sent.
module select(input [59:0] spectrum, output [3:0] V0, V1, V3, V5, V7);
  assign V0 = spectrum[0 +: 4], V1 = spectrum[4 +: 4], V3 = spectrum[12 +: 4];
  assign V5 = spectrum[20 +: 4], V7 = spectrum[28 +: 4];
endmodule
