"""The solvers, behind `mmal_core.solve`. Each is a module with `solve(run)`."""
