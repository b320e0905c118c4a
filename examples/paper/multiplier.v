// The product in GF(16), by shift and add. Bit k of an element is the coefficient of x^k.
module multiplier(input [3:0] a, input [3:0] b, output reg [3:0] product);
  integer k;
  always @* begin
    product = 0;
    for (k = 3; k >= 0; k = k - 1)
      // Times x, where x^4 is x + 1; and then plus a, if b has this bit.
      product = {product[2:0], 1'b0} ^ (product[3] ? 4'b0011 : 4'b0000) ^ (b[k] ? a : 4'b0000);
  end
endmodule
