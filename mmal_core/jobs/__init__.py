"""Where work runs: the dashboard's pool, and the executors of batches and sweeps."""
