"""Makes a leading-order grid of the total cross section from a Les Houches event file.

Usage: python les_houches.py EVENTS.lhe.gz PDF ORDER OUT.pgrid

PDF is the set that the events were generated with, and ORDER their powers of the couplings, such as
as2 for top pairs. The scale of an event must be both its μR and its μF.
"""

import re
import sys

import numpy as np
import pylhe

import partongrid


def make_grid(path: str, pdf: str, order: str) -> partongrid.Grid:
    file = pylhe.LesHouchesEvents.fromfile(path)
    beams, sets = file.init.initInfo, partongrid.Sets(pdf)
    if (beams.beamA, beams.beamB) != (2212, 2212):
        sys.exit(f"{path}: this example is for two proton beams")
    if abs(beams.weightingStrategy) != 4:
        sys.exit(f"{path}: the weights must average to the cross section, as IDWTUP = ±4 says")

    rows, channels = [], dict[tuple[int, int], int]()
    for event in file.events:
        incoming = (particle for particle in event.particles if particle.status == -1)
        a, b = sorted(incoming, key=lambda particle: -particle.pz)
        x1, x2, q2 = a.e / beams.energyA, b.e / beams.energyB, event.eventinfo.scale**2
        # An event's weight holds the densities, and a grid's weight must not.
        densities = sets.xfx([a.id], x1, q2)[0] / x1 * sets.xfx([b.id], x2, q2)[0] / x2
        channel = channels.setdefault((a.id, b.id), len(channels))
        rows.append((x1, x2, q2, channel, event.eventinfo.weight / densities))
    x1s, x2s, q2s, channel_ids, weights = np.array(rows).T

    # Nor must it hold αs, and the weights must add up to the cross section.
    power = re.search(r"as(\d*)", order)
    weights /= sets.alphas(q2s) ** (int(power[1] or 1) if power else 0)
    weights /= len(weights)

    filler = partongrid.Filler(
        convolutions=[beams.beamA, beams.beamB],
        orders=[order],
        channels=[str(pair) for pair in channels],
        # For a distribution, give edges here and fill with an observable of event.particles.
        observables=[{"name": "total", "unit": "", "edges": [0, 1]}],
        value={"name": "sigma", "unit": "pb"},
        metadata={"generator": f"the Les Houches events in {path}"},
        pdf=sets,
    )
    filler.fill(observables=[0.5], q2=[q2s], x=[x1s, x2s], channel=channel_ids, weight=weights)
    return filler.finish()


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    make_grid(*sys.argv[1:4]).write(sys.argv[4])
