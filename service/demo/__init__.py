"""`steadytrack demo`: simulated aircraft, tracked by the default filter and by a plain one."""
