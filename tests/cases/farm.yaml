# A made-up category with inputs of several shapes.
inventory: {id: XYZ, name: Made-up}
submissions: [{id: 2025, gwp: AR5, years: 2021-2023}]
categories: [{code: 3, name: Agriculture}, {code: 3.A, name: Animals}]
revisions:
  - id: herds
    submission: 2025
    category: 3.A
    kind: new-source
    reason: Made up.
    inputs:
      herd:
        unit: head
        by: animal
        values:
          dairy_cattle: {2021: 100, 2022: 110, 2023: 120}
          sheep: {2021: 10, 2022: NO, 2023: 12.3456789012345678}
      ef: {unit: t CH4/head, by: animal, values: {dairy_cattle: 100, sheep: 10}}
      share: {unit: "%", values: {2021: 50, 2022: 50, 2023: 50}}
      leaks: {unit: t N2O, by: works, values: {east: {2021-2023: 5}}}
    emissions: {CH4: "sum(herd * ef, animal) * share", N2O: "sum(leaks, works)"}
