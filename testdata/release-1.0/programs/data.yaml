independent_variables:
- header: {name: M, units: GeV}
  values: [{low: 0, high: 2}, {low: 2, high: 3}]
dependent_variables:
- header: {name: DSIG/DM, units: fb/GeV}
  values:
  - {value: 5000, errors: [{label: stat, symerror: 500}]}
  - {value: 2000, errors: [{label: stat, symerror: 1000}]}
