"""How hot does a Wilkinson combiner's resistor get when one amplifier fails?"""

import sfg
from sfg import blocks

amp = sfg.Circuit("2 GHz")
amp.add("divider", blocks.LineWilkinson("2 GHz"))
amp.add("combiner", blocks.LineWilkinson("2 GHz"))
for arm in (2, 3):
    amp.add(f"amp{arm}", blocks.Amplifier(gain_db=20))
    amp.connect(f"divider.{arm}", f"amp{arm}.1")
    amp.connect(f"amp{arm}.2", f"combiner.{arm}")
amp.expose("divider.1")
amp.expose("combiner.1")

for case, gain_db in {"both work": 20, "one has failed": -200}.items():
    amp.replace("amp3", blocks.Amplifier(gain_db))
    state = sfg.drive(amp, sources={1: sfg.Generator(power="200 mW")})
    output, heat = -state.port(2).power[0], state.absorbed["combiner/resistor"][0]
    print(f"{case}: {output:.2f} W out, {abs(heat):.2f} W in the resistor")
