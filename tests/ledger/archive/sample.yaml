# Made-up data that uses every key of a revision file that format 1 has.
inventory: {id: SAMPLE, name: {en: Made-up country, ja: 架空の国}}
units: [hive]
submissions:
  - {id: 2019, gwp: SAR, years: 1990-1991, past: true, partial: true}
  - {id: 2020, gwp: AR4, years: 1990-1991}
categories:
  - {code: 3, name: Agriculture}
  - {code: 3.A, name: Bees}
  - {code: 3.C, name: {en: Rice, ja: 稲作}}
  - {code: 4, name: Land}
  - {code: 4.B, name: Cropland}
  - {code: 4.D, name: Wetlands}
  - {code: peat, name: Peat, parent: 4, lulucf: true}
  - {code: bunkers, name: Bunkers, memo: true, partial: true}
  - {code: 5, name: Waste, memo: [CO2]}
revisions:
  - id: rice
    submission: 2019
    category: 3.C
    kind: baseline
    reason: {en: "The method in use: \"area × factor\".\nA second line.", ja: 従来の方法。}
    reference: Made-up survey, table 3
    author: Example author
    inputs:
      area:
        unit: kha
        by: season
        values: {early: {1990: 60, 1991: 70}, late: {1990-1991: 40}, winter: NO}
        role: activity-data
        title: Planted area
        note: Winter rice is not grown.
        confidential: true
      ef: {unit: t CH4/ha, value: 0.2, uncertainty: 50, role: emission-factor, reference: Made-up trial}
      spare: {unit: "1", value: unknown}
    formulas:
      planted: {formula: "sum(area, season)", unit: ha}
    emissions:
      CH4: planted * ef
      N2O: {key: NE, note: No factor is known.}
  - id: first-estimates
    submission: 2020
    kind: [new-source, method]
    reason: First estimates.
    prompted_by: Made-up finding A.1
    changes:
      - category: 3.A
        inputs:
          hives: {unit: hive, values: {1990: 1000, 1991: 3000}}
          ef: {unit: kg CH4/hive, value: 2}
        emissions: {CH4: hives * ef}
      - category: 4.B
        inputs:
          loss: {unit: t C/ha, value: 0.3}
        emissions:
          CO2: to_CO2(ref("3.C", "planted") * loss)
      - category: peat
        emissions:
          CO2: {unit: kt CO2, values: {1990: -5, 1991: "NE,NO"}}
      - category: bunkers
        emissions:
          CO2: {unit: kt CO2, values: {1990: 7, 1991: unknown}}
      - category: 5
        emissions:
          CO2: {unit: kt CO2, value: 9}
          CH4: {unit: kt CH4, value: 1}
---
submissions:
  - {id: 2021, gwp: AR5, years: 1990-1992}
revisions:
  - id: rice-factor-draft
    submission: 2021
    category: 3.C
    kind: emission-factor
    reason: A factor with a slip in it.
    inputs:
      ef: {value: 2.5}
  - id: rice-factor
    replaces: rice-factor-draft
    submission: 2021
    category: 3.C
    kind: [emission-factor, correction]
    reason: A longer trial.
    inputs:
      ef: {value: 0.25}
    remove: [spare]
  - id: bee-census
    submission: 2021
    category: 3.A
    kind: [activity-data, new-year]
    reason: A census of hives.
    inputs:
      hives: {unit: hive, values: {1990-1992: 2000}, replace: true}
  - id: peat-moves
    submission: 2021
    category: peat
    kind: reallocation
    reason: Peat is now reported under wetlands.
    code: 4.D.9
    parent: 4.D
  - id: waste-note
    submission: 2021
    category: 5
    kind: method
    reason: A reason with no numbers.
    gases: [CH4]
    years: 1990
