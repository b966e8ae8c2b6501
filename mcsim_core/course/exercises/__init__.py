"""`check`, and the registry of judges. The judges and their probes are in `mcsim_exercises`."""
