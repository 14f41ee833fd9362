"""Flight software for tests of events and goals that the product does not have."""

import numpy as np

from sim.banked.loop import fly_all
from sim.banked.pilots import OwnSoftware


class Uncompiled(OwnSoftware):
    """The same loop on plain floats, which spares each event a kernel."""

    def fly(self, settings, cases, out):
        with np.errstate(all="ignore"):
            fly_all(np.float64(0.0), settings, self.pilot, cases, out)

    def padded(self, order):
        return order
