"""The demodulator's units, bit for bit. Each has a component of the same name in the hardware.

                    GainLoop <--------------------------------+----------+
                       |                                      |          |
    DcBlocker -> Amplifier -> MatchedFilter -> Interpolator -> Cordic -> MarkerSearch
                                                 ^      |                        |
                                       SymbolClock <- TimingLoop                 v
                                                      PolarToPoint <------ CarrierLoop
                                                                               ^ |
                                                    SnrEstimator <------- LockDetector

With an equaliser there are three more. The `Equaliser` stands before the `Cordic`, and `Adaptation`
steers it by the carrier loop's symbols. `BandwidthControl` widens the carrier loop.

A unit is a record of its registers and tables, and a function for what one tick does to them. The
top row up to the interpolator, and the symbol clock, tick with each sample; the others tick with
each symbol. The `Status` of the lock detector goes to all loops.

One rule orders them, here as in hardware: every unit ticks on what the others showed before the
tick. So a tick takes plain values and never another unit's record, and the order of the calls does
not matter. The functions are plain Python, which numba compiles into one loop.
"""
