-- A 5-user mux in the full format, with a state machine. It has what GHDL 2.0 writes wrongly as Verilog: names
-- that are keywords there, `when others`, a constant of over 32 bits, and `mod` of a negative number.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity serial is
  generic (STEP : integer := 1);
  port (
    clk, reset, input_valid : in std_logic;
    input : in std_logic_vector(4 downto 0);
    input_ready, output_valid : out std_logic;
    output : out std_logic_vector(3 downto 0));
end;

architecture rtl of serial is
  type states is (idle, busy, last);
  signal state : states;
  signal k : integer range 0 to 4;
  signal reg : std_logic_vector(4 downto 0);
  signal powers : std_logic_vector(39 downto 0);
begin
  powers <= x"FAC81FAC81" when state /= idle else (others => '0');
  input_ready <= '1' when state = idle else '0';
  output_valid <= not input_ready;

  process (all)
    variable sum : std_logic_vector(3 downto 0);
    variable e : integer range 0 to 9;
  begin
    sum := "0000";
    for i in 0 to 4 loop
      e := to_integer(to_signed(STEP * i * k - 10, 6) mod to_signed(10, 6));
      if reg(i) = '1' then
        sum := sum xor powers(4 * e + 3 downto 4 * e);
      end if;
    end loop;
    output <= sum;
  end process;

  process (clk)
  begin
    if rising_edge(clk) then
      case state is
        when idle =>
          reg <= input;
          k <= 0;
          if input_valid = '1' then state <= busy; end if;
        when busy =>
          k <= k + 1;
          if k = 3 then state <= last; end if;
        when others =>
          state <= idle;
      end case;
      if reset = '1' then state <= idle; end if;
    end if;
  end process;
end;
