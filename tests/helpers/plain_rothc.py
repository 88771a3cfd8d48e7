"""RothC as a plain loop over one site's months, to hold the vectorised model against, and made-up inputs."""

from math import exp

import numpy as np

from asfiled.domain.formulas.rothc_model import Inputs


def plain_stocks(inputs):
    """Return what `december_stocks` should, site by site."""
    arrays = np.stack(np.broadcast_arrays(*inputs), -1)
    sites = arrays.reshape(-1, *arrays.shape[-3:]).transpose(0, 2, 1, 3)
    return np.array([_site(years.tolist()) for years in sites]).reshape(*arrays.shape[:-3], -1)


def _site(years):
    pools, deficit, total = (0.0, 0.0, 0.0, 0.0), 0.0, -1.0
    while abs(sum(pools) - total) >= 1e-6:
        total = sum(pools)
        pools, deficit = _year(pools, deficit, years[0])
    stocks = [sum(pools) + years[0][0][8]]
    for months in years[1:]:
        pools, deficit = _year(pools, deficit, months)
        stocks.append(sum(pools) + months[0][8])
    return stocks


def _year(pools, deficit, months):
    dpm, rpm, bio, hum = pools
    for celsius, rain, evaporation, plant, manure, cover, clay, depth, _, ratio, slow_hum, slow in months:
        warmth = 0 if celsius < -5 else 47.91 / (1 + exp(106.06 / (celsius + 18.27)))
        driest = -(20 + 1.3 * clay - 0.01 * clay**2) * depth / 23
        floor = driest if cover else min(0.556 * driest, deficit)
        deficit = max(floor, min(0, deficit + rain - 0.75 * evaporation))
        moisture = 1 if deficit > 0.444 * driest else 0.2 + 0.8 * (driest - deficit) / (0.556 * driest)
        pace = warmth * moisture * (0.6 if cover else 1) * slow / 12
        before = dpm + rpm + bio + hum
        dpm, rpm = dpm * exp(-pace * 10), rpm * exp(-pace * 0.3)
        bio, hum = bio * exp(-pace * 0.66), hum * exp(-pace * 0.02 * slow_hum)
        stays = (before - dpm - rpm - bio - hum) / (1.67 * (1.85 + 1.6 * exp(-0.0786 * clay)) + 1)
        dpm += plant * ratio / (ratio + 1) + 0.49 * manure
        rpm += plant / (ratio + 1) + 0.49 * manure
        bio += 0.46 * stays
        hum += 0.54 * stays + 0.02 * manure
    return (dpm, rpm, bio, hum), deficit


def made_up(regions, land_uses, years, seed=1):
    """Return inputs by region, land use, month and year. The first land use is a paddy, slowed in summer."""
    draw = np.random.default_rng(seed).uniform
    season = -np.cos(np.arange(12) * np.pi / 6)[:, None]
    weather, farming, soil = (
        (regions, 1, 12, years),
        (regions, land_uses, 12, years),
        (regions, land_uses, 1, 1),
    )
    slowed = np.ones((land_uses, 12, 1))
    slowed[0] = np.where(season > 0, 0.2, 0.6)
    return Inputs(
        temperature=draw(6, 20, (regions, 1, 1, 1)) + 12 * season + draw(-2, 2, weather),
        rain=draw(10, 160, weather),
        evaporation=80 + 60 * season + draw(-15, 15, weather),
        plant=draw(0, 0.5, farming),
        manure=draw(0, 0.1, farming),
        cover=draw(0.3, 1, (land_uses, 12, 1)).round(),
        clay=draw(5, 45, soil),
        depth=draw(20, 30, soil),
        inert=draw(2, 6, soil),
        dpm_rpm=draw(0.25, 1.44, (land_uses, 1, 1)),
        hum_factor=draw(0.3, 1, soil),
        rate_factor=slowed,
    )
