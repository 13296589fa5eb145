# TOY, not for physics: made-up numbers for toy-nlo.pgrid, in the form of a HEPData table.
independent_variables:
- header: {name: '$M_{\ell\ell}$', units: TeV}
  values:
  - {low: 0.12, high: 0.15}
  - {low: 0.15, high: 0.2}
  - {low: 0.2, high: 0.26}
  - {low: 0.26, high: 0.34}
  - {low: 0.34, high: 0.45}
  - {low: 0.45, high: 0.6}
  - {low: 0.6, high: 0.8}
  - {low: 0.8, high: 1.1}
  - {low: 1.1, high: 1.5}
dependent_variables:
- header: {name: '$d\sigma/dM_{\ell\ell}$', units: fb/GeV}
  qualifiers:
  - {name: SQRT(S), units: GeV, value: 13000}
  values:
  - {value: 131.2, errors: [{label: stat, symerror: 1.1}, {label: lumi, symerror: 2%}]}
  - {value: 48.61, errors: [{label: stat, symerror: 0.52}, {label: lumi, symerror: 2%}]}
  - {value: 16.38, errors: [{label: stat, symerror: 0.27}, {label: lumi, symerror: 2%}]}
  - {value: 5.41, errors: [{label: stat, symerror: 0.13}, {label: lumi, symerror: 2%}]}
  - {value: 1.762, errors: [{label: stat, symerror: 0.063}, {label: lumi, symerror: 2%}]}
  - {value: 0.497, errors: [{label: stat, symerror: 0.029}, {label: lumi, symerror: 2%}]}
  - {value: 0.156, errors: [{label: stat, symerror: 0.014}, {label: lumi, symerror: 2%}]}
  - {value: 0.0318, errors: [{label: stat, symerror: 0.0052}, {label: lumi, symerror: 2%}]}
  - {value: 0.0081, errors: [{label: stat, asymerror: {minus: -0.0021, plus: 0.0028}}, {label: lumi, symerror: 2%}]}
