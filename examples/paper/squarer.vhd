-- Squaring is linear: a0 + a1 x^2 + a2 x^4 + a3 x^6, with x^4 = x + 1 and x^6 = x^3 + x^2.
library ieee;
use ieee.std_logic_1164.all;

entity squarer is
  port (a : in std_logic_vector(3 downto 0); square : out std_logic_vector(3 downto 0));
end;

architecture rtl of squarer is
begin
  square <= a(3) & (a(1) xor a(3)) & a(2) & (a(0) xor a(2));
end;
