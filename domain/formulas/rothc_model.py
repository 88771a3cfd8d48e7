"""RothC 26.3 (Coleman and Jenkinson, 1996), the soil carbon model, on plain arrays of many sites at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

SETTLED = 1e-6
"""The spin-up ends with the first year that moves the stock by less, in t C/ha, as Rothamsted's does."""
DOUBLINGS = 20
"""The spin-up gives up after 2 ** DOUBLINGS years."""
DRYING_YEARS = 10_000
"""It also gives up on a soil that is still drying, year on year, after this long."""
_BATCH = 4096
"""Sites spun up at once, which bounds the memory used."""

# The pools are DPM, RPM, BIO and HUM, on the axis before the sites.
_RATES = np.array([[10.0], [0.3], [0.66], [0.02]])
_FROM_DECAY = np.array([[0.0], [0.0], [0.46], [0.54]])
_FROM_MANURE = np.array([[0.49], [0.49], [0.0], [0.02]])


class Inputs(NamedTuple):
    """Arrays that broadcast to (*sites, 12 months, years), in °C, mm, t C/ha, % and cm."""

    temperature: Array
    rain: Array
    evaporation: Array
    plant: Array
    manure: Array
    cover: Array
    clay: Array
    depth: Array
    inert: Array
    dpm_rpm: Array
    hum_factor: Array
    rate_factor: Array


def december_stocks(inputs: Inputs) -> Array:
    """Return the carbon by (*sites, years), the first year at equilibrium; NaN if a site reaches none."""
    shape = np.broadcast_shapes((12, 1), *(array.shape for array in inputs))
    full = [np.broadcast_to(array, shape) for array in inputs]
    stocks = np.empty((*shape[:-2], shape[-1]))
    with np.errstate(all="ignore"):
        for n in range(shape[-1]):
            given = Inputs(*(array[..., n].reshape(-1, 12).T for array in full))
            year = _Year.of(given)
            if n == 0:
                sites = np.arange(year.water.shape[-1])
                spun = [_spin_up(year.at(sites[at : at + _BATCH])) for at in sites[::_BATCH]]
                pools, deficit = (np.concatenate(parts, -1) for parts in zip(*spun, strict=True))
            else:
                kept, deficit = year.weather(deficit)
                pools = year.turn_over(pools, kept)
            stocks[..., n] = (pools.sum(0) + given.inert[-1]).reshape(shape[:-2])
    return stocks


class _Year(NamedTuple):
    """What a year's inputs settle whatever the soil's state. Months are the first axis, sites the last."""

    rates: Array
    water: Array
    driest: Array
    cover: Array
    returned: Array
    added: Array

    @classmethod
    def of(cls, given: Inputs) -> "_Year":
        warmth = 47.91 / (1 + np.exp(106.06 / (given.temperature + 18.27)))
        pace = (
            np.where(given.temperature < -5, 0, warmth)
            * np.where(given.cover, 0.6, 1.0)
            * given.rate_factor
            / 12
        )
        rates = pace[:, None] * _RATES
        rates[:, 3] *= given.hum_factor
        added = given.manure[:, None] * _FROM_MANURE
        added[:, 0] += given.plant * (given.dpm_rpm / (given.dpm_rpm + 1))
        added[:, 1] += given.plant / (given.dpm_rpm + 1)
        return cls(
            rates=rates,
            water=given.rain - 0.75 * given.evaporation,
            driest=-(20 + 1.3 * given.clay - 0.01 * given.clay**2) * given.depth / 23,
            cover=given.cover,
            returned=_FROM_DECAY / (1.67 * (1.85 + 1.6 * np.exp(-0.0786 * given.clay[:, None])) + 1),
            added=added,
        )

    def at(self, sites: NDArray[np.intp]) -> "_Year":
        return _Year(*(array[..., sites] for array in self))

    def weather(self, deficit: Array) -> tuple[Array, Array]:
        """Return the share of each pool that each month keeps, and December's moisture deficit."""
        deficits = np.empty(self.water.shape)
        for month, driest in enumerate(self.driest):
            # A deficit is below the driest only when clay or depth has changed since it built up.
            bare = np.maximum(driest, np.minimum(0.556 * driest, deficit))
            floor = np.where(self.cover[month], driest, bare)
            deficits[month] = deficit = np.maximum(floor, np.minimum(0, deficit + self.water[month]))
        moisture = np.minimum(1, 0.2 + 0.8 * (self.driest - deficits) / (0.556 * self.driest))
        return np.exp(-self.rates * moisture[:, None]), deficit

    def turn_over(self, pools: Array, kept: Array, *, fed: bool = True) -> Array:
        """Carry the pools from one December to the next."""
        for month in range(12):
            left = pools * kept[month]
            pools = left + (pools - left).sum(-2, keepdims=True) * self.returned[month]
            if fed:
                pools += self.added[month]
        return pools


def _spin_up(year: _Year) -> tuple[Array, Array]:
    """Repeat a year from empty pools and a wet soil. Returns the pools and the moisture deficit."""
    count = year.water.shape[-1]
    pools, deficit = np.zeros((4, count)), np.zeros(count)
    sites = np.arange(count)
    for _ in range(DRYING_YEARS):
        here = year.at(sites)
        kept, after = here.weather(deficit[sites])
        before = pools[:, sites]
        ahead = here.turn_over(before, kept)
        growing = np.abs((ahead - before).sum(0)) >= SETTLED
        drying = np.abs(after - deficit[sites]) > 1e-10
        if len(steady := np.flatnonzero(growing & ~drying)):
            ahead[:, steady] = _settle(
                here.at(steady), kept[..., steady], before[:, steady], ahead[:, steady]
            )
        pools[:, sites], deficit[sites] = ahead, after
        if not len(sites := sites[growing & drying]):
            break
    pools[:, sites] = np.nan
    return pools, deficit


def _settle(year: _Year, kept: Array, before: Array, after: Array) -> Array:
    """Leap to the year in which repeating would stop, once every year is the same linear map.

    That year falls short of the exact equilibrium by about 1e-4 t C/ha, so solving for the latter would miss
    the published run. Each year's gain is the map applied to the last year's, so the stock only grows, ever
    more slowly, and leaps of 2 ** n years find the end by bisection.
    """
    one_year = year.turn_over(np.eye(4)[..., None], kept, fed=False).transpose(2, 1, 0)
    leaps = [(one_year, one_year)]
    for _ in range(DOUBLINGS - 1):
        power, series = leaps[-1]
        leaps.append((power @ power, series + power @ series))
    pools, gain = after.T[..., None], (after - before).T[..., None]
    for power, series in reversed(leaps):
        later = power @ gain
        going = np.abs(later.sum(1, keepdims=True)) >= SETTLED
        pools, gain = np.where(going, pools + series @ gain, pools), np.where(going, later, gain)
    gain = one_year @ gain
    settled: Array = np.where(np.abs(gain.sum(1, keepdims=True)) < SETTLED, pools + gain, np.nan)
    return settled[..., 0].T
