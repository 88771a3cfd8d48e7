# Made-up reasons and descriptions, with every key of a revision file that format 2 added.
categories:
  - {code: 1.A.1, name: Power, owner: Fuels}
  - {code: 3.C, name: Rice}
revisions:
  - id: coal-analyses
    submission: 2021
    category: 1.A.1
    kind: emission-factor
    reason: New analyses of coal.
    as_of: 1
    drivers: {CO2: [factor]}
    lines: [coal]
  - id: late-return
    submission: 2021
    category: 1.A.1
    kind: correction
    reason: One plant's return came late.
    drivers: [activity]
    effects:
      CO2: {values: {1990: 4}}
    beneath: false
  - id: more-waste
    submission: 2021
    category: 5.A
    kind: activity-data
    reason: A site had been missed.
    effects:
      CH4: {unit: kt CO2e, values: {1990: 28}}
  - id: new-survey-form
    submission: 2021
    category: 1.A.1
    kind: method
    reason: The survey's form has changed.
    effects: none
  - id: uncertainties
    submission: 2021
    category: 1.A.1
    kind: baseline
    reason: Made-up estimates.
    uncertainties:
      CO2: {activity: 3, factor: 4, correlated: true}
  - id: rice
    submission: 2021
    category: 3.C
    kind: new-source
    reason: A first estimate.
    inputs:
      area: {unit: kha, by: season, values: {early: 6, late: 4}, uncertainty: 5, correlated: true}
      ef: {unit: t CH4/ha, value: 0.2, uncertainty: 12}
    emissions:
      CH4: sum(area, season) * ef
    description:
      source: {en: Flooded paddies., ja: 湛水田。}
      trend: The area has not changed.
      method: Area times factor.
      factors: From a made-up trial.
      activity: From a made-up survey.
      area: none
      symbols: {area: A, ef: EF_CH4}
      dimensions:
        season: {name: Season, symbol: s, labels: {early: Early rice}}
      plots: [area]
