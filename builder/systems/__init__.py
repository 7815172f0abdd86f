"""One wing for each system. It defines `solve(spec, settings) -> Solution` and `REVISION`."""
