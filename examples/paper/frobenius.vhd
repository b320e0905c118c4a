-- Section 3.3: V_2k is the square of V_k, with 2k taken modulo 15.
library ieee;
use ieee.std_logic_1164.all;

entity frobenius is
  port (leaders : in std_logic_vector(19 downto 0); spectrum : out std_logic_vector(59 downto 0));
end;

architecture rtl of frobenius is
  type elements is array (0 to 14) of std_logic_vector(3 downto 0);
  signal V : elements;
begin
  V(0) <= leaders(3 downto 0);
  V(1) <= leaders(7 downto 4);
  V(3) <= leaders(11 downto 8);
  V(5) <= leaders(15 downto 12);
  V(7) <= leaders(19 downto 16);

  components : for k in 0 to 14 generate
    -- 8 is a half, modulo 15.
    recovered : if k /= 0 and k /= 1 and k /= 3 and k /= 5 and k /= 7 generate
      square : entity work.squarer port map (V(8 * k mod 15), V(k));
    end generate;
    spectrum(4 * k + 3 downto 4 * k) <= V(k);
  end generate;
end;
