"""A Dolph–Chebyshev array fed by a tree of unequal Wilkinson dividers."""

from sfg import antennas, blocks

weights = antennas.taper("chebyshev", 8, side_lobe_db=25)
array = antennas.LinearArray(weights, spacing="15 mm", f="10 GHz")
feed = blocks.WilkinsonTree(8, weights, f0="10 GHz", loss_db=0.1)

beam = antennas.radiate(feed, array, ["9 GHz", "10 GHz", "11 GHz"])
print(beam)
for pattern in beam.patterns:
    print(f"{pattern.f / 1e9:.0f} GHz, {pattern.cut()}")
