"""An isolator hides a bad load from the source, and absorbs what the load sends back."""

import sfg
from sfg import blocks

load = blocks.Load(z=10)
isolated = sfg.cascade(blocks.Isolator(loss_db=0.5, isolation_db=20), load)

state = sfg.drive(isolated, sources={1: sfg.Generator(power=10)})
print(f"VSWR {sfg.vswr(load)[0]:.2f} bare, and {sfg.vswr(isolated)[0]:.2f} behind the isolator")
print(f"of 10 W, the isolator takes {state.absorbed['block1'][0]:.2f} W")
