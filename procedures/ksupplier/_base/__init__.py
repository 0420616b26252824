"""Tools that know nothing of siting: arrays, clocks, compiled loops and integer programs."""
